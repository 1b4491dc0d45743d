import { InputError } from "../../checks/errors.js";
import type { Output } from "../bytes/output.js";
import { bytesOf, CHUNK_BYTES } from "../bytes/reader.js";
import { datatypeName, encode, isNative, type SampleType, sampleBytes } from "./sample-type.js";
import { product } from "./values.js";

/** Takes whole rows of complex float32 values. Await each call before the next. */
export interface Sink {
  write(values: Float32Array): Promise<void>;
  finish(): Promise<void>;
}

export interface RowsToWrite {
  readonly type: SampleType;
  readonly rowShape: readonly number[];
  readonly rows: number | undefined;
  onWarning(message: string): void;
}

/** What a format puts around the samples. */
export interface Framing {
  /** Its length may not depend on `rows`: it is written again at the end if they were not known. */
  header?: (rows: number) => Uint8Array;
  onData?: (bytes: Uint8Array) => void;
  trailer?: (rows: number) => Promise<void>;
}

/** Writes samples one after another in C order, inside a format's framing. */
export async function sinkInOrder(output: Output, options: RowsToWrite, framing: Framing = {}): Promise<Sink> {
  const { header, onData, trailer } = framing;
  const { type } = options;
  if (header && options.rows === undefined && !output.seekable) {
    throw new InputError(
      `${output.name}: its header needs the length, which the input does not tell. Pass --output-format cf32, or write to a file.`,
    );
  }
  if (header) await output.write(header(options.rows ?? 0));
  const scratch = isNative(type) ? undefined : new Uint8Array(CHUNK_BYTES);
  const chunkFloats = scratch ? (2 * scratch.length) / sampleBytes(type) : 2 ** 26;
  let floats = 0;
  let clipped = 0;
  return {
    async write(values) {
      for (let at = 0; at < values.length; at += chunkFloats) {
        const part = values.subarray(at, at + chunkFloats);
        const bytes = scratch?.subarray(0, (part.length / 2) * sampleBytes(type)) ?? bytesOf(part);
        if (scratch) clipped += encode(type, part, bytes);
        onData?.(bytes);
        await output.write(bytes);
      }
      floats += values.length;
    },
    async finish() {
      const rows = floats / 2 / product(options.rowShape);
      if (header && rows !== options.rows) {
        if (!output.seekable) throw new InputError(`The input ended after ${rows} of ${options.rows} rows.`);
        await output.write(header(rows), 0);
      }
      await trailer?.(rows);
      const name = datatypeName(type);
      if (!type.complex) options.onWarning(`${output.name} is ${name}, so it keeps only the real parts.`);
      if (clipped === 0) return;
      options.onWarning(
        `${clipped} components were clipped in ${output.name}, as ${name} holds -1 to 1. Lower gainDb, or write cf32.`,
      );
    },
  };
}
