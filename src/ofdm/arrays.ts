import { InputError, show } from "../checks/errors.js";

/** The number of rows in a caller's array, which must be whole rows of finite complex float32 values. */
export function countRows(name: string, values: unknown, rowFloats: number, row: string): number {
  if (!(values instanceof Float32Array)) {
    throw new InputError(`${name} is ${show(values)}. Pass a Float32Array of interleaved real and imaginary parts.`);
  }
  if (values.length % rowFloats !== 0) {
    throw new InputError(`${name} has ${values.length} floats. Pass a multiple of ${rowFloats}, which is ${row}.`);
  }
  for (let i = 0; i < values.length; i++) {
    if (!Number.isFinite(values[i])) throw new InputError(`${name}[${i}] is ${values[i]}. Use finite values.`);
  }
  return values.length / rowFloats;
}

/** The number of symbols in a caller's array, each of the given shape. */
export function countSymbols(name: string, values: unknown, shape: readonly number[]): number {
  const floats = shape.reduce((product, length) => product * length, 2);
  return countRows(name, values, floats, `one symbol of [${shape.join(", ")}] complex values`);
}
