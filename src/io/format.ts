import { existsSync } from "node:fs";
import { extname } from "node:path";
import type { ByteReader } from "./bytes/reader.js";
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

const MAGIC_BYTES = Math.max(...ALL.flatMap(({ magic = [] }) => magic.map((mark) => mark.length)));

/** The format that a file's first bytes declare. It consumes none of them. */
export async function formatOfHead(reader: ByteReader): Promise<Format | undefined> {
  const head = (await reader.peek(MAGIC_BYTES)).toString("latin1");
  const container = NAMES.find((each) => containerOf(each).magic?.some((mark) => head.startsWith(mark)));
  return container && { container };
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
