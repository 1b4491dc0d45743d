import { Readable } from "node:stream";
import crc32 from "crc-32";
import { type Entry, openPromise } from "yauzl";
import { ZipFile } from "yazl";
import { InputError, messageOf } from "../../checks/errors.js";
import { checkMemberCount, checkVariableName, pickMember } from "../bytes/members.js";
import { bytesOf, type Handles, MAX_INFLATION, regionOf, streamReader } from "../bytes/reader.js";
import { type StoredArray, withCount } from "../samples/values.js";
import type { Sink } from "../samples/writer.js";
import { fileShape, sinkAtEnd } from "./axes.js";
import { npyHeader, readNpy } from "./npy.js";
import type { Contents, FileToRead, FileToWrite } from "./types.js";

function damaged(error: unknown): InputError {
  if (error instanceof InputError) return error;
  return new InputError(`it cannot be read as an NPZ archive (${messageOf(error)}). Save it again with numpy.savez.`);
}

/** The zip reader checks lengths, but leaves the checksum to its caller. */
async function* checked(chunks: AsyncIterable<Uint8Array>, entry: Entry): AsyncGenerator<Uint8Array> {
  let sum = 0;
  try {
    for await (const chunk of chunks) {
      sum = crc32.buf(chunk, sum);
      yield chunk;
    }
    if (sum >>> 0 !== entry.crc32) throw new Error("its checksum does not match");
  } catch (error) {
    throw damaged(error);
  }
}

async function readNpz(path: string, name: string | undefined, handles: Handles): Promise<StoredArray> {
  try {
    const zip = await openPromise(path, { autoClose: false });
    handles.add(() => zip.close());
    checkMemberCount(zip.entryCount);
    const entries = new Map<string, Entry>();
    for await (const entry of zip.eachEntry()) {
      if (entry.fileName.endsWith(".npy")) entries.set(entry.fileName.slice(0, -".npy".length), entry);
    }
    const entry = pickMember(entries, name?.replace(/\.npy$/, ""), "array", path);
    const length = Math.min(entry.uncompressedSize, MAX_INFLATION * entry.compressedSize);
    const reader = streamReader(checked(handles.keep(await zip.openReadStreamPromise(entry)), entry), length);
    return await readNpy(reader, handles, async () => void (await reader.skip(Infinity)));
  } catch (error) {
    throw error instanceof Error && error.cause ? error : damaged(error);
  }
}

export async function read({ path, member, open, handles }: FileToRead): Promise<Contents> {
  // The zip reader opens the file again by name, which only a regular file allows.
  regionOf(await open(), "npz");
  return withCount(await readNpz(path, member, handles));
}

/** Stored, as `numpy.savez` does: noise does not compress. It has a fixed date, so that runs repeat. */
export async function write(file: FileToWrite): Promise<Sink> {
  const name = checkVariableName(file.variable);
  const output = await file.outputs.open(file.path);
  return sinkAtEnd(file, {}, async (values) => {
    function* npy(): Generator<Uint8Array> {
      yield npyHeader(fileShape(file, values.rows));
      for (const piece of values.pieces()) yield bytesOf(piece.slice());
    }
    const zip = new ZipFile();
    const [source, archive] = [Readable.from(npy(), { objectMode: false }), zip.outputStream as Readable];
    source.on("error", (error) => archive.destroy(error));
    const entry = { compress: false, mtime: new Date(1980, 0, 1), forceDosTimestamp: true, forceZip64Format: true };
    zip.addReadStream(source, `${name}.npy`, entry);
    zip.end();
    for await (const bytes of archive) await output.write(bytes);
  });
}
