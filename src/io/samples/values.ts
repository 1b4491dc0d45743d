import { InputError } from "../../checks/errors.js";
import { type ByteReader, bytesOf, CHUNK_BYTES, cutShort, type Region, readAt } from "../bytes/reader.js";
import { datatypeName, decode, isNative, type SampleType, sampleBytes } from "./sample-type.js";

/** Complex float32 values in C order. Gives the floats written: some as soon as there are any, and 0 at the end. */
export type ReadValues = (into: Float32Array) => Promise<number>;

/** An array whose header has been read. */
export interface StoredArray {
  readonly shape: readonly number[];
  readonly complex: boolean;
  readonly read: ReadValues;
}

export const product = (shape: readonly number[]): number => shape.reduce((all, length) => all * length, 1);

/** An array, with the number of its values. */
export const withCount = (array: StoredArray): StoredArray & { values: number } => ({
  ...array,
  values: product(array.shape),
});

/** As NumPy prints it. */
export function formatShape(shape: readonly (number | string)[]): string {
  return `(${shape.join(", ")}${shape.length === 1 ? "," : ""})`;
}

/** Refuses a header that promises more than the file holds, before anything is allocated for it. */
export function checkClaim(shape: readonly number[], neededBytes: number, heldBytes: number | undefined): void {
  if (Number.isSafeInteger(neededBytes) && neededBytes <= (heldBytes ?? Infinity)) return;
  const held = heldBytes === undefined ? "which no file holds" : `but at most ${heldBytes} follow`;
  throw new InputError(
    `its header claims the shape ${formatShape(shape)}, or ${neededBytes} bytes, ${held}. It is truncated or damaged: save or copy it again.`,
  );
}

export function strayWarning(name: string, bytes: number, type: SampleType): string {
  return `${name} ends with a partial sample (${bytes} of ${sampleBytes(type)} bytes), which is left out. Is it ${datatypeName(type)}?`;
}

export interface InOrderOptions {
  /** The samples that must come. Absent: all until the end. */
  samples?: number;
  /** Runs once after the last sample, with the bytes of a broken one. Checksums are verified here. */
  atEnd?: (strayBytes: number) => Promise<void> | void;
}

/** Samples that lie one after another. */
export function valuesInOrder(reader: ByteReader, type: SampleType, { samples, atEnd }: InOrderOptions): ReadValues {
  const size = sampleBytes(type);
  const scratch = isNative(type) ? undefined : new Uint8Array(CHUNK_BYTES);
  let left = samples ?? Infinity;
  return async (into) => {
    if (left === 0) return 0;
    const room = scratch ?? bytesOf(into);
    const wanted = Math.min(into.length / 2, left, room.length / size) * size;
    let length = await reader.some(room.subarray(0, wanted));
    length += await reader.fill(room.subarray(length, Math.ceil(length / size) * size));
    const count = Math.floor(length / size);
    const ended = length === 0 || length % size > 0;
    if (ended && samples !== undefined) throw cutShort("its data");
    if (!type.complex) into.fill(0, 0, 2 * count);
    if (scratch) decode(type, scratch.subarray(0, count * size), into, 0, 2);
    left = ended ? 0 : left - count;
    if (left === 0) await atEnd?.(length % size);
    return 2 * count;
  };
}

/** Stored samples. MATLAB keeps the real parts in one plane and the imaginary parts in a second. */
export interface Plane {
  readonly region: Region;
  readonly type: SampleType;
}

const WINDOW_VALUES = 2 ** 21;

/** For each column in Fortran order, its place in a row in C order. */
function columnPlaces(axes: readonly number[]): Uint32Array {
  const places = new Uint32Array(product(axes));
  let filled = 1;
  let stride = places.length;
  for (const length of axes) {
    stride /= length;
    for (let i = filled; i < filled * length; i++) places[i] = places[i - filled] + stride;
    filled *= length;
  }
  return places;
}

/** Whether the two orders differ. */
export const orderMatters = (shape: readonly number[]): boolean => shape.filter((length) => length > 1).length > 1;

/** An array whose first index varies fastest. A window of rows is gathered at a time, so memory stays flat. */
export function valuesFromFortranOrder(planes: readonly Plane[], shape: readonly number[]): ReadValues {
  const [rows = 1, ...axes] = shape.filter((length) => length !== 1);
  const columns = product(axes);
  const windowRows = Math.min(rows, Math.max(1, Math.min(WINDOW_VALUES / 8, Math.floor(WINDOW_VALUES / columns))));
  let tables: { window: Float32Array; places: Uint32Array; scratch: Uint8Array } | undefined;
  let nextRow = 0;
  let ready: Float32Array = new Float32Array(0);

  const gather = (count: number): Float32Array => {
    // Allocated at the first read, by when the shape has been checked against the scenario.
    tables ??= {
      window: new Float32Array(2 * windowRows * columns),
      places: columnPlaces(axes),
      scratch: new Uint8Array(16 * windowRows),
    };
    for (const [part, { region, type }] of planes.entries()) {
      const size = sampleBytes(type);
      const bytes = tables.scratch.subarray(0, count * size);
      for (let column = 0; column < columns; column++) {
        readAt(region, (column * rows + nextRow) * size, bytes, "its data");
        decode(type, bytes, tables.window, 2 * tables.places[column] + part, 2 * columns);
      }
    }
    nextRow += count;
    return tables.window.subarray(0, 2 * count * columns);
  };

  return async (into) => {
    if (ready.length === 0 && nextRow < rows && columns > 0) ready = gather(Math.min(windowRows, rows - nextRow));
    const floats = Math.min(into.length, ready.length);
    into.set(ready.subarray(0, floats));
    ready = ready.subarray(floats);
    return floats;
  };
}
