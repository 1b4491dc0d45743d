import { existsSync } from "node:fs";
import { firstBeyond } from "../checks/arrays.js";
import { InputError } from "../checks/errors.js";
import { LIMITS } from "../checks/limits.js";
import { placed } from "../scenario/text.js";
import { type ByteReader, CHUNK_BYTES, Handles } from "./bytes.js";
import { FORMAT_NAMES, type Format, formatOfPath, isStream, splitMember } from "./format.js";
import { readMat } from "./formats/mat.js";
import { NPY_MAGIC, readNpy } from "./formats/npy.js";
import { type Recording, readSigmfArchive, readSigmfPair } from "./formats/sigmf.js";
import type { SigmfMeta } from "./formats/sigmf-meta.js";
import { CF32, datatypeName, type SampleType, sampleBytes } from "./sample-type.js";
import { product, type ReadValues, type StoredArray, valuesInOrder } from "./values.js";

export interface InputOptions {
  /** Absent: by the extension. A pipe is then NPY if it starts as NPY, and otherwise cf32. */
  format?: Format;
  onWarning(message: string): void;
}

/** What a file says of its values. */
interface Contents {
  readonly read: ReadValues;
  /** Complex values in all. Unknown for raw IQ from a pipe. */
  readonly values?: number;
  /** Arrays have one; recordings do not. */
  readonly shape?: readonly number[];
  readonly complex: boolean;
  /** MATLAB drops trailing axes of length 1, and gives a vector two axes. */
  readonly fromMatlab?: boolean;
  readonly sigmf?: SigmfMeta;
  readonly paths?: readonly string[];
}

const fromArray = (array: StoredArray): Contents => ({ ...array, values: product(array.shape) });

function strayWarning(name: string, bytes: number, type: SampleType): string {
  return `${name} ends with a partial sample (${bytes} of ${sampleBytes(type)} bytes), which is left out. Is it ${datatypeName(type)}?`;
}

function fromRecording(name: string, recording: Recording, { onWarning }: InputOptions): Contents {
  const { meta, values, strayBytes, read, paths } = recording;
  if (strayBytes > 0) onWarning(strayWarning(name, strayBytes, meta.type));
  if (meta.isLegacyText) {
    onWarning(`${name}: the metadata is not UTF-8, so its labels are read as Windows-1252. Save it as UTF-8.`);
  }
  const rows = meta.rowShape && values / product(meta.rowShape);
  if (rows !== undefined && !Number.isInteger(rows)) throw new InputError("its grid ends in the middle of a symbol.");
  const shape = meta.rowShape && [rows as number, ...meta.rowShape];
  return { read, values, shape, complex: meta.type.complex, sigmf: meta, paths };
}

function fromRaw(name: string, reader: ByteReader, type: SampleType, { onWarning }: InputOptions): Contents {
  const atEnd = (stray: number): void => {
    if (stray > 0) onWarning(strayWarning(name, stray, type));
  };
  const values = reader.length === undefined ? undefined : Math.floor(reader.length / sampleBytes(type));
  if (values === undefined) return { read: valuesInOrder(reader, type, { atEnd }), complex: type.complex };
  atEnd((reader.length as number) % sampleBytes(type));
  return { read: valuesInOrder(reader, type, { samples: values }), values, complex: type.complex };
}

async function readContents(name: string, options: InputOptions, handles: Handles): Promise<Contents> {
  const { path, member } = splitMember(name);
  const named = options.format ?? formatOfPath(path);
  const isStem = !existsSync(path) && existsSync(`${path}.sigmf-meta`);
  if (named?.container === "sigmf" || isStem) return fromRecording(name, await readSigmfPair(path, handles), options);

  const reader = await handles.open(path);
  const head = await reader.peek(NPY_MAGIC.length);
  if (head.length === 0) throw new InputError("it is empty.");
  // Read as raw IQ, an NPY header would pass for a few wild samples.
  if (NPY_MAGIC.equals(head) || named?.container === "npy") return fromArray(await readNpy(reader, handles));
  if (named?.container === "raw") return fromRaw(name, reader, named.type, options);
  if (!named) {
    if (isStream(path)) return fromRaw(name, reader, CF32, options);
    throw new InputError(`its extension does not tell its format. Pass --format with one of: ${FORMAT_NAMES}.`);
  }
  if (named.container === "archive") {
    return fromRecording(name, await readSigmfArchive(path, await handles.seekable(reader, Infinity), member), options);
  }
  if (!reader.region) throw new InputError(`${named.container} cannot be read from a pipe. Name a file, or send NPY.`);
  if (named.container === "npz")
    return fromArray(await (await import("./formats/npz.js")).readNpz(path, member, handles));
  return { ...fromArray(await readMat(path, reader.region, member, handles)), fromMatlab: true };
}

/** A stream of checked complex float32 values in C order, from a file of any format. */
export class Input {
  /** For messages. */
  readonly name: string;
  /** The files read. */
  readonly paths: readonly string[];
  /** Values handed out or skipped so far. */
  position = 0;
  private held = new Float32Array(0);

  private constructor(
    given: string,
    readonly contents: Contents,
    private readonly handles: Handles,
  ) {
    this.name = given === "-" ? "stdin" : given;
    this.paths = contents.paths ?? [splitMember(given).path];
  }

  static async open(name: string, options: InputOptions): Promise<Input> {
    const handles = new Handles();
    try {
      return new Input(name, await readContents(name, options, handles), handles);
    } catch (error) {
      handles.close();
      const isNamed = error instanceof Error && error.message.startsWith("Cannot ");
      throw isNamed ? error : placed(error, name === "-" ? "stdin" : name);
    }
  }

  /** An error about this input. */
  fault(message: string): InputError {
    return new InputError(`${this.name}: ${message}`);
  }

  private checkFinite(values: Float32Array): void {
    const bad = firstBeyond(values, LIMITS.magnitude);
    if (bad < 0) return;
    const { shape, sigmf } = this.contents;
    let rest = this.position + Math.floor(bad / 2);
    let place = `sample ${Math.floor(rest / (sigmf?.channels ?? 1))}`;
    if (shape) {
      const index = shape.toReversed().map((length) => {
        const along = rest % length;
        rest = Math.floor(rest / length);
        return along;
      });
      place = `element [${index.reverse().join(", ")}]`;
    }
    const value = Number.isFinite(values[bad]) ? values[bad].toExponential(2) : values[bad];
    const remedy = shape ? "Replace it" : "Replace it, or check the format";
    throw new InputError(
      `${place} (from 0) holds ${value}. Values must be finite and within ${LIMITS.magnitude.toExponential()}. ${remedy}.`,
    );
  }

  private async some(into: Float32Array): Promise<number> {
    try {
      const floats = await this.contents.read(into);
      this.checkFinite(into.subarray(0, floats));
      this.position += floats / 2;
      return floats;
    } catch (error) {
      throw placed(error, this.name);
    }
  }

  /** Gives the floats written, which fall short only at the end. */
  async fill(into: Float32Array): Promise<number> {
    let done = 0;
    while (done < into.length) {
      const floats = await this.some(into.subarray(done));
      if (floats === 0) break;
      done += floats;
    }
    return done;
  }

  /**
   * As `fill`, but a live pipe is not kept waiting for a whole buffer. It gives the whole rows that have come,
   * which `roundDown` finds, and holds the rest for the next call. Only the end can give a partial row.
   */
  async take(into: Float32Array, roundDown: (floats: number) => number): Promise<number> {
    if (this.contents.values !== undefined) return this.fill(into);
    let floats = this.held.length;
    into.set(this.held);
    this.held = new Float32Array(0);
    while (roundDown(floats) === 0) {
      const more = await this.some(into.subarray(floats));
      if (more === 0) return floats;
      floats += more;
    }
    this.held = into.slice(roundDown(floats), floats);
    return roundDown(floats);
  }

  async skip(values: number): Promise<void> {
    const scratch = new Float32Array(Math.min(2 * values, CHUNK_BYTES));
    for (let left = 2 * values; left > 0; left -= scratch.length) {
      if ((await this.fill(scratch.subarray(0, Math.min(left, scratch.length)))) === 0) return;
    }
  }

  close(): void {
    this.handles.close();
  }
}
