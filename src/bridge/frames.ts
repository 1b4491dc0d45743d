// Frames on the standard input and output: a 32-bit length, that much JSON, and the complex64 arrays that it lists.
// Reads block. Nothing else has to run between calls, and arrays then need no copy.
import { readSync, writeSync } from "node:fs";

export type Arrays = Record<string, Float32Array | undefined>;

const pause = new Int32Array(new SharedArrayBuffer(4));

/** False at the end of the pipe. */
function transfer(view: ArrayBufferView, step: (bytes: Uint8Array) => number): boolean {
  for (let rest = new Uint8Array(view.buffer, view.byteOffset, view.byteLength); rest.length > 0; ) {
    try {
      const count = step(rest.subarray(0, 2 ** 30));
      if (count === 0) return false;
      rest = rest.subarray(count);
    } catch (error) {
      // Starting a worker thread may leave a pipe non-blocking.
      if ((error as NodeJS.ErrnoException).code !== "EAGAIN") return false;
      Atomics.wait(pause, 0, 0, 0.05);
    }
  }
  return true;
}

const read = (view: ArrayBufferView): boolean => transfer(view, (bytes) => readSync(0, bytes));
const write = (view: ArrayBufferView): boolean => transfer(view, (bytes) => writeSync(1, bytes));

const kept = new Map<string, Float32Array>();

/** Room for an array of that name, which the next frame may use again. */
export function roomFor(name: string, floats: number): Float32Array {
  const before = kept.get(name);
  const room = before && before.length >= floats && before.length <= 4 * floats ? before : new Float32Array(floats);
  kept.set(name, room);
  return room.subarray(0, floats);
}

/** Undefined once the caller has gone. */
export function readFrame<Header>(): { header: Header; arrays: Arrays } | undefined {
  const length = new DataView(new ArrayBuffer(4));
  if (!read(length)) return undefined;
  const text = Buffer.alloc(length.getUint32(0, true));
  if (!read(text)) return undefined;
  const header = JSON.parse(text.toString());
  const arrays: Arrays = {};
  for (const [name, values] of Object.entries<number>(header.arrays)) {
    arrays[name] = roomFor(name, 2 * values);
    if (!read(arrays[name])) return undefined;
  }
  return { header, arrays };
}

export function writeFrame(header: object, arrays: Arrays): void {
  const present = Object.entries(arrays).filter((entry): entry is [string, Float32Array] => entry[1] !== undefined);
  const sizes = Object.fromEntries(present.map(([name, { length }]) => [name, length / 2]));
  const text = Buffer.from(`\0\0\0\0${JSON.stringify({ ...header, arrays: sizes })}`);
  text.writeUInt32LE(text.length - 4);
  for (const view of [text, ...present.map(([, values]) => values)]) write(view);
}
