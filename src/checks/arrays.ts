import { InputError, show } from "./errors.js";
import { LIMITS } from "./limits.js";

/** Every input value passes here, so the loop has no branch. One NaN makes the sum NaN. */
function sumOfMagnitudes(values: Float32Array): number {
  let sum = 0;
  let i = 0;
  for (; i + 4 <= values.length; i += 4) {
    sum += Math.abs(values[i]) + Math.abs(values[i + 1]) + (Math.abs(values[i + 2]) + Math.abs(values[i + 3]));
  }
  for (; i < values.length; i++) sum += Math.abs(values[i]);
  return sum;
}

/** The index of the first value that is NaN or larger in magnitude than `limit`, or -1. */
export function firstBeyond(values: Float32Array, limit: number): number {
  return sumOfMagnitudes(values) <= limit ? -1 : values.findIndex((value) => !(Math.abs(value) <= limit));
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
  const at = firstBeyond(values, Math.fround(LIMITS.magnitude));
  if (at < 0) return;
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

/**
 * The number of rows of `rowFloats` in a caller's array, which `row` describes. It is for code that works in float64,
 * where no finite float32 overflows, so it sets no limit on magnitude.
 */
export function countFiniteRows(name: string, values: unknown, rowFloats: number, row: string): number {
  checkFloats(values, name);
  if (values.length % rowFloats !== 0) {
    throw new InputError(`${name} has ${values.length} floats. Pass a multiple of ${rowFloats}, which is ${row}.`);
  }
  const at = firstBeyond(values, Number.MAX_VALUE);
  if (at >= 0) throw new InputError(`${name}[${at}] is ${values[at]}. Use finite values.`);
  return values.length / rowFloats;
}

/** `countFiniteRows` for symbols, each of the given shape. */
export function countSymbols(name: string, values: unknown, shape: readonly number[]): number {
  const floats = shape.reduce((product, length) => product * length, 2);
  return countFiniteRows(name, values, floats, `one symbol of [${shape.join(", ")}] complex values`);
}

export function overlap(a: Float32Array, b: Float32Array): boolean {
  return (
    a.buffer === b.buffer && a.byteOffset < b.byteOffset + b.byteLength && b.byteOffset < a.byteOffset + a.byteLength
  );
}
