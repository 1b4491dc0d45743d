import { InputError, show } from "../errors.js";
import { LIMITS } from "../scenario/limits.js";

const LIMIT_BITS = new Int32Array(Float32Array.of(LIMITS.magnitude).buffer)[0];

/** Compares bit patterns, which also puts NaN above the limit. Every input value passes here, so it has no branch. */
function allInRange(values: Float32Array): boolean {
  const bits = new Int32Array(values.buffer, values.byteOffset, values.length);
  const room = (i: number): number => (LIMIT_BITS - (bits[i] & 0x7fffffff)) | 0;
  let signs = 0;
  let i = 0;
  for (; i + 4 <= bits.length; i += 4) signs |= room(i) | room(i + 1) | room(i + 2) | room(i + 3);
  for (; i < bits.length; i++) signs |= room(i);
  return signs >= 0;
}

export function checkFloats(values: unknown, name: string): asserts values is Float32Array {
  // Not `instanceof`, which fails for arrays from another realm.
  if (ArrayBuffer.isView(values) && (values as Float32Array)[Symbol.toStringTag] === "Float32Array") return;
  throw new InputError(`${name} is ${show(values)}. Pass a Float32Array of interleaved real and imaginary parts.`);
}

/** The axes of an array, after its first. */
export type Axes = readonly (readonly [name: string, length: number])[];

export function describeAxes(first: string, axes: Axes): string {
  return `[${[first, ...axes.map(([name, length]) => `${name} ${length}`)].join(", ")}]`;
}

/** Refuses NaN, infinities and values that would overflow, naming where. `firstRow` is the number of row 0. */
export function checkFinite(values: Float32Array, name: string, rowName: string, firstRow: number, axes: Axes): void {
  if (allInRange(values)) return;
  const at = values.findIndex((value) => !(Math.abs(value) <= Math.fround(LIMITS.magnitude)));
  let rest = Math.floor(at / 2);
  const place: string[] = [];
  for (const [axis, length] of [...axes].reverse()) {
    place.unshift(`${axis} ${rest % length}`);
    rest = Math.floor(rest / length);
  }
  throw new InputError(
    `${name} holds ${values[at]} at ${rowName} ${firstRow + rest}, ${place.join(", ")}. Use finite values of at most ${LIMITS.magnitude.toExponential()}.`,
  );
}

/** The number of rows in an array, which must be whole. */
export function countRows(values: Float32Array, name: string, rowName: string, axes: Axes): number {
  const rowFloats = axes.reduce((floats, [, length]) => floats * length, 2);
  if (values.length % rowFloats === 0) return values.length / rowFloats;
  throw new InputError(
    `${name} has ${values.length} floats, which is not a whole number of ${rowName}s. Its shape is ${describeAxes(rowName, axes)}, complex: ${rowFloats} floats for each ${rowName}.`,
  );
}

export function overlap(a: Float32Array, b: Float32Array): boolean {
  return (
    a.buffer === b.buffer && a.byteOffset < b.byteOffset + b.byteLength && b.byteOffset < a.byteOffset + a.byteLength
  );
}
