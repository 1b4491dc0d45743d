import { createHash } from "node:crypto";
import { basename } from "node:path";
import { InputError } from "../checks/errors.js";
import { bytesOf, CHUNK_BYTES } from "./bytes.js";
import { FORMAT_NAMES, type Format, formatOfPath, isStream, sigmfPair } from "./format.js";
import { npyHeader } from "./formats/npy.js";
import { formatSigmfMeta, type Provenance } from "./formats/sigmf-meta.js";
import type { Output, Outputs } from "./output.js";
import { CF32, datatypeName, encode, isNative, type SampleType, sampleBytes } from "./sample-type.js";
import { product } from "./values.js";

export interface SinkOptions {
  /** Absent: by the extension. A pipe then gets cf32 for a waveform, and otherwise NPY. */
  format?: Format;
  isWaveform: boolean;
  /** The shape of one symbol or sample. */
  rowShape: readonly number[];
  /** Where they are known beforehand. A pipe needs them for a header. */
  rows: number | undefined;
  provenance: Provenance;
  onWarning(message: string): void;
}

/** Takes whole rows of complex float32 values. Await each call before the next. */
export interface Sink {
  write(values: Float32Array): Promise<void>;
  finish(): Promise<void>;
}

/** What a format puts around the samples. */
interface Wrapping {
  header?: (rows: number) => Uint8Array;
  onData?: (bytes: Uint8Array) => void;
  trailer?: (rows: number) => Promise<void>;
}

function formatOf(path: string, { format, isWaveform }: SinkOptions): Format {
  const named = formatOfPath(path);
  const isSigmf = named?.container === "sigmf" || named?.container === "archive";
  if (isSigmf && format?.container === "raw") return { container: named.container, type: format.type };
  const chosen = (isSigmf && format?.container === "archive" ? named : format) ?? named;
  if (chosen?.container === "npz" || chosen?.container === "mat") {
    throw new InputError(`${path}: ${chosen.container} is for input only. Write .npy, SigMF or raw IQ such as .cf32.`);
  }
  if (chosen) return chosen;
  if (isStream(path)) return isWaveform ? { container: "raw", type: CF32 } : { container: "npy" };
  const names = FORMAT_NAMES.replace("npz, mat, ", "");
  throw new InputError(
    `${path}: its extension does not tell its format. Use .npy, or pass --format with one of: ${names}.`,
  );
}

function sigmfDescriber(type: SampleType, { provenance, isWaveform, rowShape }: SinkOptions) {
  const hash = createHash("sha512");
  const rowValues = product(rowShape);
  return {
    onData: (bytes: Uint8Array): void => void hash.update(bytes),
    meta: (rows: number): Uint8Array =>
      Buffer.from(
        formatSigmfMeta(provenance, { type, isWaveform, rowShape, rowValues, rows, sha512: hash.digest("hex") }),
      ),
  };
}

async function archiveWrapping(output: Output, type: SampleType, options: SinkOptions): Promise<Wrapping> {
  const { TAR_END, tarHeader, tarPadding } = await import("./formats/tar.js");
  const name = basename(output.name).replace(/\.sigmf$/i, "") || "recording";
  const dataBytes = (rows: number): number => rows * product(options.rowShape) * sampleBytes(type);
  const padding = (length: number): Uint8Array => new Uint8Array(tarPadding(length));
  const { onData, meta } = sigmfDescriber(type, options);
  return {
    header: (rows) => tarHeader(`${name}/${name}.sigmf-data`, dataBytes(rows)),
    onData,
    trailer(rows) {
      const text = meta(rows);
      const header = tarHeader(`${name}/${name}.sigmf-meta`, text.length);
      return output.write(Buffer.concat([padding(dataBytes(rows)), header, text, padding(text.length), TAR_END]));
    },
  };
}

async function wrappedSink(output: Output, type: SampleType, wrapping: Wrapping, options: SinkOptions): Promise<Sink> {
  const { header, onData, trailer } = wrapping;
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

export async function openSink(outputs: Outputs, path: string, options: SinkOptions): Promise<Sink> {
  const format = formatOf(path, options);
  const type = ("type" in format && format.type) || CF32;
  if (format.container === "sigmf") {
    if (isStream(path))
      throw new InputError("A SigMF pair cannot go into one pipe. Pass --format sigmf for an archive.");
    const pair = sigmfPair(path);
    const [data, metadata] = [await outputs.open(pair.data), await outputs.open(pair.meta)];
    const { onData, meta } = sigmfDescriber(type, options);
    return wrappedSink(data, type, { onData, trailer: (rows) => metadata.write(meta(rows)) }, options);
  }
  const output = await outputs.open(path);
  let wrapping: Wrapping = {};
  if (format.container === "npy") wrapping = { header: (rows) => npyHeader(rows, options.rowShape) };
  if (format.container === "archive") wrapping = await archiveWrapping(output, type, options);
  return wrappedSink(output, type, wrapping, options);
}
