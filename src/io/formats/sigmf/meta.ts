import { InputError, messageOf, show } from "../../../checks/errors.js";
import { isRecord, isWhole } from "../../../checks/values.js";
import { VERSION } from "../../../generated/version.js";
import { decodeText, isLegacyText, lineAt } from "../../../scenario/text.js";
import { datatypeName, parseDatatype, type SampleType } from "../../samples/sample-type.js";

export const MAX_META_BYTES = 64 * 2 ** 20;
const SIGMF_VERSION = "1.2.5";
const MAX_CHANNELS = 2 ** 25;
const START = "core:sample_start";
const COUNT = "core:sample_count";

type Fields = Record<string, unknown>;
/** A capture or an annotation. */
export type Segment = Fields & { [START]: number };

/** Checked metadata. Fields that mean nothing to us are kept, to be written out again. */
export interface SigmfMeta {
  readonly global: Fields;
  readonly captures: readonly Segment[];
  readonly annotations: readonly Segment[];
  readonly type: SampleType;
  readonly channels: number;
  readonly sampleRateHz: number | undefined;
  readonly frequencyHz: number | undefined;
  /** The number that segments give to the file's first sample. */
  readonly firstSample: number;
  /** One row's shape, if this is a grid that we wrote. */
  readonly rowShape: readonly number[] | undefined;
  /** Its labels were in some code page, against the specification, and may be misread. */
  readonly isLegacyText: boolean;
}

function refuse(key: string, value: unknown, wanted: string): never {
  throw new InputError(`${key} is ${value === undefined ? "missing" : show(value)}. It must be ${wanted}.`);
}

export function wholeField(fields: Fields, key: string, fallback = 0, max = Number.MAX_SAFE_INTEGER): number {
  const value = fields[key] ?? fallback;
  return isWhole(value, fallback, max) ? value : refuse(key, value, `a whole number from ${fallback} to ${max}`);
}

export function textField(fields: Fields, key: string): string | undefined {
  const value = fields[key] ?? undefined;
  return value === undefined || typeof value === "string" ? value : refuse(key, value, "text");
}

function segments(document: Fields, key: string): Segment[] {
  const list = document[key] ?? [];
  if (!Array.isArray(list) || !list.every(isRecord)) refuse(key, list, "a list of objects");
  return list.map((fields) => ({ ...fields, [START]: wholeField(fields, START) })).sort((a, b) => a[START] - b[START]);
}

const isPositive = (value: unknown): value is number => Number.isFinite(value) && (value as number) > 0;

function parseJson(bytes: Uint8Array): unknown {
  const text = decodeText(bytes);
  try {
    return JSON.parse(text);
  } catch (error) {
    const cause = messageOf(error)
      .replace(/\s+/g, " ")
      .replace(/ in JSON at position (\d+).*/, (_, offset) => ` on line ${lineAt(text, Number(offset))}`);
    const remedy = isLegacyText(bytes) ? " Save it as UTF-8." : "";
    throw new InputError(`the metadata is not valid JSON: ${cause}.${remedy}`);
  }
}

export function parseSigmfMeta(bytes: Uint8Array): SigmfMeta {
  const document = parseJson(bytes);
  if (!isRecord(document)) refuse("the metadata", document, "an object");
  const { global } = document;
  if (!isRecord(global)) refuse("global", global, "an object");
  const datatype = textField(global, "core:datatype");
  const type = parseDatatype(datatype ?? "") ?? refuse("core:datatype", datatype, "a type such as cf32_le or ci16_le");
  const sampleRateHz = global["core:sample_rate"] ?? undefined;
  if (sampleRateHz !== undefined && !isPositive(sampleRateHz))
    refuse("core:sample_rate", sampleRateHz, "a number above 0, with no quotes");
  const rowShape = global["latetap:row_shape"];
  if (rowShape !== undefined && !(Array.isArray(rowShape) && rowShape.every((n) => isWhole(n, 1, 2 ** 31)))) {
    refuse("latetap:row_shape", rowShape, "a list of lengths");
  }
  const captures = segments(document, "captures");
  const frequencyHz = captures[0]?.["core:frequency"];
  const offset = wholeField(global, "core:offset");
  return {
    global,
    captures,
    annotations: segments(document, "annotations"),
    type,
    channels: wholeField(global, "core:num_channels", 1, MAX_CHANNELS),
    sampleRateHz,
    frequencyHz: isPositive(frequencyHz) ? frequencyHz : undefined,
    // Some writers set core:offset and still count from 0.
    firstSample: (captures[0]?.[START] ?? offset) >= offset ? offset : 0,
    rowShape,
    isLegacyText: isLegacyText(bytes),
  };
}

/** What a SigMF output records of its making. */
export interface Provenance {
  /** Written with the prefix `latetap:`. */
  readonly fields: Fields;
  readonly sampleRateHz?: number;
  readonly frequencyHz?: number;
  /** The input's metadata, whose annotations carry over. */
  readonly source?: SigmfMeta;
  /** The output row that holds an input sample, where rows are not samples. */
  readonly rowOf?: (sample: number) => number;
}

export interface WrittenData {
  type: SampleType;
  isWaveform: boolean;
  rowShape: readonly number[];
  rowValues: number;
  rows: number;
  sha512: string;
}

const without = (fields: Fields, dropped: RegExp): Fields =>
  Object.fromEntries(Object.entries(fields).filter(([key]) => !dropped.test(key)));

/** In a grid, a segment covers the elements of the symbols that its samples fell in. */
function carried(list: readonly Segment[], { source, rowOf }: Provenance, data: WrittenData): Fields[] {
  const kept = list.map((segment) => without(segment, /^core:header_bytes$/) as Segment);
  if (!rowOf || !source) return kept;
  const row = (sample: number): number => Math.min(data.rows, rowOf(sample - source.firstSample));
  return kept.map((segment) => {
    const first = row(segment[START]);
    const count = segment[COUNT];
    const moved = { ...segment, [START]: first * data.rowValues };
    if (!isPositive(count)) return moved;
    return { ...moved, [COUNT]: (Math.min(data.rows, row(segment[START] + count - 1) + 1) - first) * data.rowValues };
  });
}

/** Fields about the input's bytes, which are false of the output. */
const OF_THE_INPUT =
  /^(latetap:|core:(dataset|trailing_bytes|metadata_only|sample_rate|collection|data_doi|meta_doi|extensions)$)/;

export function formatSigmfMeta(provenance: Provenance, data: WrittenData): string {
  const { source, frequencyHz } = provenance;
  const declared = source?.global["core:extensions"];
  const extensions = Array.isArray(declared) ? declared.filter((extension) => extension?.name !== "latetap") : [];
  const ours = { version: VERSION, ...provenance.fields, row_shape: data.isWaveform ? undefined : data.rowShape };
  const captures = carried(source?.captures ?? [], provenance, data);
  const document = {
    global: {
      ...without(source?.global ?? {}, OF_THE_INPUT),
      ...(provenance.rowOf && { "core:offset": undefined }),
      "core:datatype": datatypeName(data.type),
      "core:version": SIGMF_VERSION,
      "core:sample_rate": data.isWaveform ? provenance.sampleRateHz : undefined,
      "core:num_channels": data.isWaveform ? data.rowValues : 1,
      "core:sha512": data.sha512,
      "core:recorder": `latetap ${VERSION}`,
      "core:extensions": [...extensions, { name: "latetap", version: "1.0.0", optional: true }],
      ...Object.fromEntries(Object.entries(ours).map(([key, value]) => [`latetap:${key}`, value])),
    },
    captures: captures.length > 0 ? captures : [{ [START]: 0, "core:frequency": frequencyHz }],
    annotations: carried(source?.annotations ?? [], provenance, data),
  };
  return `${JSON.stringify(document, null, 2)}\n`;
}
