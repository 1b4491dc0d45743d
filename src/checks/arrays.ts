import { InputError, show } from "./errors.js";
import { LIMITS } from "./limits.js";
import { surelyWithin } from "./scan.js";

/** The index of the first value that is NaN or larger in magnitude than a finite `limit`, or -1. */
export function firstBeyond(values: Float32Array, limit: number): number {
  if (surelyWithin(values, limit)) return -1;
  return values.findIndex((value) => !(Math.abs(value) <= limit));
}

/** Not `instanceof`, which fails for arrays from another realm. */
export const isArrayOf = (kind: "Float32Array" | "Uint8Array", values: unknown): boolean =>
  ArrayBuffer.isView(values) && (values as Float32Array)[Symbol.toStringTag] === kind;

export function checkFloats(values: unknown, name: string): asserts values is Float32Array {
  if (isArrayOf("Float32Array", values)) return;
  throw new InputError(`${name} is ${show(values)}. Pass a Float32Array of interleaved real and imaginary parts.`);
}

/** The axes of an array, after its first. */
export type Axes = readonly (readonly [name: string, length: number])[];

export function describeAxes(first: string, axes: Axes): string {
  return `[${[first, ...axes.map(([name, length]) => `${name} ${length}`)].join(", ")}]`;
}

/** No sum of products of values up to this, nor its square, can overflow. */
export const MODEST_MAGNITUDE = 2 ** 12;

/**
 * Refuses NaN, infinities and values that would overflow, naming where. `firstRow` is the number of row 0.
 * Gives whether any is beyond `MODEST_MAGNITUDE`.
 */
export function checkFinite(
  values: Float32Array,
  name: string,
  rowName: string,
  firstRow: number,
  axes: Axes,
): boolean {
  if (firstBeyond(values, MODEST_MAGNITUDE) < 0) return false;
  const at = firstBeyond(values, Math.fround(LIMITS.magnitude));
  if (at < 0) return true;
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

/** Refuses a result that has left the range of float32. */
export function checkNoOverflow(values: Float32Array, name: string, remedy: string): Float32Array {
  const at = firstBeyond(values, Number.MAX_VALUE);
  if (at < 0) return values;
  throw new InputError(`${name} would hold ${values[at]}, as its values pass the range of float32. ${remedy}`);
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
