import { InputError, show } from "../../../checks/errors.js";
import { isRecord, isWhole } from "../../../checks/values.js";
import { isLegacyText } from "../../../scenario/text.js";
import { parseDatatype, type SampleType } from "../../samples/sample-type.js";
import { parseJson } from "./json.js";

export const MAX_META_BYTES = 64 * 2 ** 20;
const MAX_CHANNELS = 2 ** 25;
export const START = "core:sample_start";

export type Fields = Record<string, unknown>;
/** A capture or an annotation. Its start counts from the file's first sample. */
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
  /** The index of the file's first sample. */
  readonly offset: bigint;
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

/** A sample's index, which goes to 2^63 - 1. */
function indexField(fields: Fields, key: string): bigint | undefined {
  const value = fields[key] ?? undefined;
  if (value === undefined) return undefined;
  const index = typeof value === "bigint" || Number.isInteger(value) ? BigInt(value as number) : -1n;
  return index >= 0n && index < 2n ** 63n ? index : refuse(key, value, "a whole number from 0 to 2^63 - 1");
}

const isPositive = (value: unknown): value is number => Number.isFinite(value) && (value as number) > 0;

/** A reader must refuse a recording that needs an extension which it does not know. */
function checkExtensions(declared: unknown): void {
  for (const extension of Array.isArray(declared) ? declared : []) {
    if (extension?.optional !== false || extension.name === "latetap") continue;
    throw new InputError(
      `core:extensions says that it cannot be read without the extension ${show(extension.name)}, which is not known. If the samples do not depend on it, set its "optional" to true.`,
    );
  }
}

/** Both lists, counted from the file's first sample. */
function fromFirstSample(document: Fields, global: Fields): Pick<SigmfMeta, "captures" | "annotations" | "offset"> {
  const offset = indexField(global, "core:offset") ?? 0n;
  const [captures, annotations] = ["captures", "annotations"].map((key) => {
    const list = document[key] ?? [];
    if (!Array.isArray(list) || !list.every(isRecord)) refuse(key, list, "a list of objects");
    return list.map((fields) => ({ fields, start: indexField(fields, START) }));
  });
  const reach = (list: typeof captures): boolean => list.every(({ start = offset }) => start >= offset);
  const segments = (list: typeof captures, first: bigint): Segment[] =>
    list
      .map(({ fields, start = first }) => ({ ...fields, [START]: Number(start - first) }))
      .sort((a, b) => a[START] - b[START]);
  // Some writers set core:offset and still count from 0. Release 0.1.0 did so for a capture of its own alone.
  const first = reach(captures) ? offset : 0n;
  const isOurs = "latetap:version" in global && captures.length === 1 && reach(annotations);
  return { offset, captures: segments(captures, first), annotations: segments(annotations, isOurs ? offset : first) };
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
  checkExtensions(global["core:extensions"]);
  const segments = fromFirstSample(document, global);
  const frequencyHz = segments.captures.map((capture) => capture["core:frequency"]).find(isPositive);
  return {
    global,
    ...segments,
    type,
    channels: wholeField(global, "core:num_channels", 1, MAX_CHANNELS),
    sampleRateHz,
    frequencyHz,
    rowShape,
    isLegacyText: isLegacyText(bytes),
  };
}
