import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { dirname, join, posix } from "node:path";
import { InputError, show } from "../../checks/errors.js";
import { ByteReader, type Handles, type Region, regionReader } from "../bytes.js";
import { sigmfPair } from "../format.js";
import { checkMemberName, pickMember } from "../members.js";
import { sampleBytes } from "../sample-type.js";
import { readSmallFile } from "../small-file.js";
import { type ReadValues, valuesInOrder } from "../values.js";
import { MAX_META_BYTES, parseSigmfMeta, type SigmfMeta, textField, wholeField } from "./sigmf-meta.js";

export interface Recording {
  readonly meta: SigmfMeta;
  readonly paths: readonly string[];
  /** Over all channels. */
  readonly values: number;
  readonly strayBytes: number;
  readonly read: ReadValues;
}

/** Bytes to skip, then bytes of samples. */
type Stretch = [skip: number, samples: number];

function stretchesOf(meta: SigmfMeta, fileBytes: number): Stretch[] {
  const frameBytes = sampleBytes(meta.type) * meta.channels;
  const stretches: Stretch[] = [[0, 0]];
  let used = wholeField(meta.global, "core:trailing_bytes");
  let sample = 0;
  for (const capture of meta.captures) {
    const skip = wholeField(capture, "core:header_bytes");
    if (skip === 0) continue;
    const start = capture["core:sample_start"] - meta.firstSample;
    stretches[stretches.length - 1][1] = (start - sample) * frameBytes;
    stretches.push([skip, 0]);
    used += (start - sample) * frameBytes + skip;
    sample = start;
  }
  if (used > fileBytes) {
    throw new InputError(
      `core:header_bytes and core:trailing_bytes need a data file of ${used} bytes, but it has ${fileBytes}.`,
    );
  }
  stretches[stretches.length - 1][1] = fileBytes - used;
  return stretches;
}

/** The checksum covers the skipped bytes too, and is verified after the last sample. */
function readData(meta: SigmfMeta, data: Region, paths: string[]): Recording {
  const expected = textField(meta.global, "core:sha512")?.toLowerCase();
  const hash = expected ? createHash("sha512") : undefined;
  const digest = (bytes: Uint8Array): void => void hash?.update(bytes);
  const file = regionReader(data);
  const stretches = stretchesOf(meta, data.length);
  const length = stretches.reduce((sum, [, bytes]) => sum + bytes, 0);
  let next = 0;
  let left = 0;
  const samples = new ByteReader(async (into) => {
    for (; left === 0 && next < stretches.length; next++) {
      await file.skip(stretches[next][0], digest);
      left = stretches[next][1];
    }
    const count = await file.some(into.subarray(0, Math.min(into.length, left)));
    digest(into.subarray(0, count));
    left -= count;
    return count;
  });
  const atEnd = async (): Promise<void> => {
    if (!hash) return;
    await file.skip(Infinity, digest);
    if (hash.digest("hex") === expected) return;
    throw new InputError(
      "the data does not match its checksum, core:sha512, so it is damaged or was changed. Copy it again, or remove core:sha512 to use it as it is.",
    );
  };
  const values = Math.floor(length / sampleBytes(meta.type));
  const strayBytes = length % sampleBytes(meta.type);
  return { meta, paths, values, strayBytes, read: valuesInOrder(samples, meta.type, { samples: values, atEnd }) };
}

/** The data's own name, if it is in a foreign file. */
function datasetName(meta: SigmfMeta): string | undefined {
  const name = textField(meta.global, "core:dataset");
  if (name === undefined) return undefined;
  checkMemberName(name);
  if (!/[\\/\0]/.test(name.replace(/^\.\//, ""))) return name;
  throw new InputError(`core:dataset ${show(name)} has a folder in it. Name a file beside the metadata.`);
}

function dataMissing(name: string, meta: SigmfMeta): InputError {
  const why = meta.global["core:metadata_only"] ? "core:metadata_only says that there is none" : "put it there";
  return new InputError(`data file missing: the samples should be in ${name}, beside the metadata; ${why}.`);
}

/** `path` names either file of the pair. */
export async function readSigmfPair(path: string, handles: Handles): Promise<Recording> {
  const pair = sigmfPair(path);
  if (!existsSync(pair.meta) && existsSync(pair.data)) {
    throw new InputError(
      `metadata file missing: there is no ${pair.meta}. Put it there, or pass --input-format to read the data as raw IQ.`,
    );
  }
  const meta = parseSigmfMeta(await readSmallFile(pair.meta, MAX_META_BYTES, "SigMF metadata"));
  const dataset = datasetName(meta);
  const dataPath = dataset ? join(dirname(path), dataset) : pair.data;
  if (!existsSync(dataPath)) throw dataMissing(dataPath, meta);
  const { region } = await handles.open(dataPath);
  if (!region) throw new InputError(`${dataPath} is not a regular file. Pass --input-format to read it as raw IQ.`);
  return readData(meta, region, [pair.meta, dataPath]);
}

export async function readSigmfArchive(path: string, archive: Region, name: string | undefined): Promise<Recording> {
  const files = (await import("./tar.js")).listTar(archive);
  // macOS adds a ._name companion for every file that it archives.
  const stems = [...files.keys()]
    .filter((file) => file.endsWith(".sigmf-meta") && !posix.basename(file).startsWith("._"))
    .map((file) => file.slice(0, -".sigmf-meta".length));
  const byBasename = new Map(stems.map((stem) => [posix.basename(stem), stem]));
  const inFull = byBasename.size < stems.length || name?.includes("/");
  const stem = pickMember(inFull ? new Map(stems.map((s) => [s, s])) : byBasename, name, "SigMF recording", path);

  const metaRegion = files.get(`${stem}.sigmf-meta`) as Region;
  if (metaRegion.length > MAX_META_BYTES) throw new InputError(`its metadata is over ${MAX_META_BYTES / 2 ** 20} MiB.`);
  const meta = parseSigmfMeta(await regionReader(metaRegion).exactly(metaRegion.length, "its metadata"));
  const dataset = datasetName(meta);
  const dataName = dataset ? posix.join(posix.dirname(stem), dataset) : `${stem}.sigmf-data`;
  const data = files.get(dataName);
  if (!data) throw dataMissing(dataName, meta);
  return readData(meta, data, [path]);
}
