import { createInflate } from "node:zlib";
import { InputError, messageOf, show } from "../../checks/errors.js";
import { checkMemberCount, pickMember } from "../bytes/members.js";
import {
  type ByteReader,
  cutShort,
  Handles,
  MAX_INFLATION,
  type Region,
  regionOf,
  regionReader,
  subregion,
} from "../bytes/reader.js";
import { codeOf } from "../bytes/system-errors.js";
import type { SampleType } from "../samples/sample-type.js";
import {
  checkClaim,
  type Plane,
  product,
  type StoredArray,
  valuesFromFortranOrder,
  withCount,
} from "../samples/values.js";
import type { Contents, FileToRead } from "./types.js";

// The names and numbers are those of MathWorks' "MAT-File Format", level 5, which versions 5 to 7 share.
const HEADER_BYTES = 128;
const MI_MATRIX = 14;
const MI_COMPRESSED = 15;
const COMPLEX_FLAG = 0x800;
const MAX_FIELD_BYTES = 4096;
/** MATLAB stores a plane in the smallest type that holds its values, whatever the variable's class. */
// biome-ignore format: a table
const STORAGE: Record<number, string> = { 1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8" };
const OTHER_CLASSES: Record<number, string> = { 1: "a cell array", 2: "a struct", 4: "text", 5: "sparse" };
const isNumericClass = (id: number): boolean => id >= 6 && id <= 15;
const RESAVE = "Save it again with save('name.mat', 'x', '-v7').";

interface MatFile {
  path: string;
  bigEndian: boolean;
}

interface Tag {
  type: number;
  length: number;
  /** From the end of the data to the next tag. */
  padding: number;
}

interface Variable {
  name: string;
  classId: number;
  complex: boolean;
  shape: number[];
  /** At the tag of the real parts. */
  reader: ByteReader;
}

const damaged = (why: string): InputError => new InputError(`it is damaged: ${why}. ${RESAVE}`);

function word(bytes: Buffer, at: number, { bigEndian }: MatFile): number {
  return bigEndian ? bytes.readUInt32BE(at) : bytes.readUInt32LE(at);
}

async function readTag(reader: ByteReader, file: MatFile): Promise<Tag> {
  const first = word(await reader.exactly(4, "a variable"), 0, file);
  // Data of up to four bytes shares eight with its tag.
  if (first >>> 16 > 4) throw damaged("a tag is not valid");
  if (first >>> 16) return { type: first & 0xffff, length: first >>> 16, padding: 4 - (first >>> 16) };
  const length = word(await reader.exactly(4, "a variable"), 0, file);
  return { type: first, length, padding: first === MI_COMPRESSED ? 0 : (8 - (length % 8)) % 8 };
}

async function readField(reader: ByteReader, file: MatFile): Promise<Buffer> {
  const { length, padding } = await readTag(reader, file);
  if (length > MAX_FIELD_BYTES) throw damaged(`a variable's heading claims ${length} bytes`);
  return (await reader.exactly(length + padding, "a variable")).subarray(0, length);
}

async function openVariable(file: MatFile, type: number, region: Region, handles: Handles): Promise<Variable> {
  const reader = type === MI_COMPRESSED ? handles.through(file.path, region, createInflate()) : regionReader(region);
  const inner = type === MI_COMPRESSED ? (await readTag(reader, file)).type : type;
  if (inner !== MI_MATRIX) throw damaged(`an element has the unknown type ${inner}`);
  const flags = await readField(reader, file);
  if (flags.length < 4) throw damaged("a variable has no class");
  const classId = word(flags, 0, file) & 0xff;
  // Objects such as strings and tables have no dimensions before their names.
  const axes = classId === 17 ? Buffer.alloc(0) : await readField(reader, file);
  const shape = Array.from({ length: axes.length >> 2 }, (_, i) => word(axes, 4 * i, file));
  const name = (await readField(reader, file)).toString("utf8");
  return { name, classId, complex: (word(flags, 0, file) & COMPLEX_FLAG) !== 0, shape, reader };
}

async function readFileHeader(path: string, reader: ByteReader): Promise<MatFile> {
  const header = await reader.peek(HEADER_BYTES);
  const mark = header.toString("latin1", 126);
  const version = mark === "MI" ? header[124] : header[125];
  const isMarked = mark === "IM" || mark === "MI";
  if (header.includes("MATLAB 7.3") || (isMarked && version === 2) || header.includes("\x89HDF", 0, "latin1")) {
    throw new InputError(`MAT version 7.3 is HDF5, which cannot be read. ${RESAVE}`);
  }
  if (isMarked && version === 1) return { path, bigEndian: mark === "MI" };
  const what = header.includes("Octave") ? "it is in Octave's own format, not" : "it is not";
  throw new InputError(`${what} a MAT file of version 5 to 7. ${RESAVE}`);
}

type Listed = Pick<Variable, "classId"> & { type: number; region: Region };

async function listVariables(file: MatFile, whole: Region): Promise<Map<string, Listed>> {
  const variables = new Map<string, Listed>();
  for (let at = HEADER_BYTES, count = 1; at < whole.length; count++) {
    checkMemberCount(count);
    const { type, length, padding } = await readTag(regionReader(subregion(whole, at, whole.length - at)), file);
    if (at + 8 + length > whole.length) throw cutShort("a variable");
    const region = subregion(whole, at + 8, length);
    const headerHandles = new Handles();
    const { name, classId } = await openVariable(file, type, region, headerHandles).finally(() =>
      headerHandles.close(),
    );
    // The one with no name holds the workspace of objects.
    if (name) variables.set(name, { classId, type, region });
    at += 8 + length + padding;
  }
  return variables;
}

async function readPlanes(file: MatFile, { shape, complex }: Variable, data: Region): Promise<Plane[]> {
  const planes: Plane[] = [];
  for (let at = 0; planes.length < (complex ? 2 : 1); ) {
    const reader = regionReader(subregion(data, at, Math.max(0, data.length - at)));
    const tag = await readTag(reader, file);
    const [kind, size] = STORAGE[tag.type] ?? [];
    if (!kind) throw damaged(`its numbers have the unknown type ${tag.type}`);
    const bytes = Number(size);
    at += reader.position;
    checkClaim(shape, product(shape) * bytes, Math.min(tag.length, data.length - at));
    if (tag.length !== product(shape) * bytes) throw damaged("a variable's size disagrees with its data");
    const type = { kind, bytes, complex: false, bigEndian: file.bigEndian, fullScale: false } as SampleType;
    planes.push({ region: subregion(data, at, tag.length), type });
    at += tag.length + tag.padding;
  }
  return planes;
}

function pickNumeric(variables: Map<string, Listed>, name: string | undefined, path: string): Listed {
  const classId = variables.get(name ?? (variables.size === 1 ? [...variables.keys()][0] : ""))?.classId;
  if (classId !== undefined && !isNumericClass(classId)) {
    const what = OTHER_CLASSES[classId] ?? "an object";
    throw new InputError(
      `${name ? show(name) : "its one variable"} is ${what}. Save a full numeric array as a variable of its own.`,
    );
  }
  return pickMember(new Map([...variables].filter(([, v]) => isNumericClass(v.classId))), name, "numeric array", path);
}

async function readMat(path: string, whole: Region, name: string | undefined, handles: Handles): Promise<StoredArray> {
  try {
    const file = await readFileHeader(path, regionReader(whole));
    const { type, region } = pickNumeric(await listVariables(file, whole), name, path);
    const variable = await openVariable(file, type, region, handles);
    const { shape, complex, reader } = variable;
    checkClaim(shape, product(shape), region.length * (type === MI_COMPRESSED ? MAX_INFLATION : 1));
    // Room for two planes of doubles and their tags, and then some, so that the inflater reaches its checksum.
    const data = await handles.seekable(reader, 16 * product(shape) + 64);
    return { shape, complex, read: valuesFromFortranOrder(await readPlanes(file, variable, data), shape) };
  } catch (error) {
    throw codeOf(error).startsWith("Z_") ? damaged(`its compressed data is broken (${messageOf(error)})`) : error;
  }
}

export async function read({ path, member, open, handles }: FileToRead): Promise<Contents> {
  return { ...withCount(await readMat(path, regionOf(await open(), "mat"), member, handles)), fromMatlab: true };
}
