import { existsSync } from "node:fs";
import { extname } from "node:path";
import { InputError } from "../checks/errors.js";
import type { ByteReader } from "./bytes/reader.js";
import { FOREIGN_HEADERS } from "./formats/foreign.js";
import { CONTAINERS, type ContainerName, containerOf } from "./formats/table.js";
import type { Container } from "./formats/types.js";
import { parseDatatype, type SampleType } from "./samples/sample-type.js";

/** A file format, and the sample type where the user has named one. */
export interface Format {
  readonly container: ContainerName;
  readonly type?: SampleType;
}

const NAMES = Object.keys(CONTAINERS) as ContainerName[];
const ALL = NAMES.map(containerOf);
const RAW_NAMES = "cf32, fc32, cfile, ci16, cs16, sc16, ci8, cu8, or a SigMF datatype";

function listNames(containers: readonly Container[]): string {
  return [...containers.flatMap(({ extensions, unlisted }) => (unlisted ? [] : extensions)), RAW_NAMES].join(", ");
}

export const FORMAT_NAMES = listNames(ALL);
export const OUTPUT_FORMAT_NAMES = listNames(ALL.filter(({ writer }) => writer));

/** The format that an extension or a `--format` names. */
export function parseFormat(name: string): Format | undefined {
  const type = parseDatatype(name);
  if (type) return { container: "raw", type };
  const container = NAMES.find((each) => containerOf(each).extensions.includes(name.toLowerCase()));
  return container && { container };
}

export const formatOfPath = (path: string): Format | undefined => parseFormat(extname(path).slice(1));

const HEAD_BYTES = 512;
/** A live pipe is kept waiting for no more than this. */
const PIPE_HEAD_BYTES = 12;

/**
 * The format that a file's first bytes declare, and its name. It consumes none of them.
 * Where the file `isRaw` by its name, it is refused if they declare a format that cannot be read.
 */
export async function formatOfHead(
  reader: ByteReader,
  isRaw: boolean,
): Promise<(Format & { name: string }) | undefined> {
  const head = (await reader.peekSome(reader.region ? HEAD_BYTES : PIPE_HEAD_BYTES, HEAD_BYTES)).toString("latin1");
  for (const container of NAMES) {
    const { header } = containerOf(container);
    if (header?.pattern.test(head)) return { container, name: header.name };
  }
  const foreign = isRaw && FOREIGN_HEADERS.find(({ pattern }) => pattern.test(head));
  if (foreign) throw new InputError(`it is ${foreign.name}, not raw IQ. ${foreign.remedy}`);
  return undefined;
}

/** Whether `asked` names only the sample type of a file whose extension names its format. */
export function namesDatatypeOf(asked: Format | undefined, named: Format | undefined): boolean {
  return asked?.container === "raw" && named !== undefined && containerOf(named.container).takesDatatype === true;
}

const WITH_MEMBERS = ALL.flatMap(({ extensions, hasMembers }) => (hasMembers ? extensions : []));
const MEMBER_PATTERN = new RegExp(`^(.*\\.(?:${WITH_MEMBERS.join("|")})):(.+)$`, "i");

/** `data.npz:tx` names an array in a file, unless a file has that very name. */
export function splitMember(name: string): { path: string; member?: string } {
  const match = existsSync(name) ? null : MEMBER_PATTERN.exec(name);
  return match ? { path: match[1], member: match[2] } : { path: name };
}
