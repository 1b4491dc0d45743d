import { Header } from "tar/header";
import { Pax } from "tar/pax";
import { InputError } from "../../../checks/errors.js";
import { checkMemberCount, checkMemberName } from "../../bytes/members.js";
import { cutShort, type Region, readAt, subregion } from "../../bytes/reader.js";

const BLOCK_BYTES = 512;
const MAX_EXTENDED_BYTES = 2 ** 20;
export const TAR_END = new Uint8Array(2 * BLOCK_BYTES);

export const tarPadding = (length: number): number => (BLOCK_BYTES - (length % BLOCK_BYTES)) % BLOCK_BYTES;

function bytesAt(archive: Region, offset: number, length: number): Buffer {
  const bytes = Buffer.alloc(length);
  readAt(archive, offset, bytes, "an archive header");
  return bytes;
}

function decodeHeader(block: Buffer): Header {
  try {
    const header = new Header(block);
    if (header.nullBlock || header.cksumValid) return header;
  } catch {
    // A malformed number is damage like any other.
  }
  throw new InputError("it is not a plain tar archive, or it is damaged. Unpack it, and name the .sigmf-meta file.");
}

/** The regular files of a tar archive, by name. They are read in place; links are never followed. */
export function listTar(archive: Region): Map<string, Region> {
  const files = new Map<string, Region>();
  let next: { path?: string; size?: number } = {};
  for (let at = 0, count = 1; at < archive.length; count++) {
    checkMemberCount(count);
    const header = decodeHeader(bytesAt(archive, at, BLOCK_BYTES));
    if (header.nullBlock) break;
    at += BLOCK_BYTES;
    const describesNext = header.type === "ExtendedHeader" || header.type === "NextFileHasLongPath";
    const size = (describesNext ? undefined : next.size) ?? header.size ?? 0;
    if (!(Number.isInteger(size) && size >= 0 && at + size <= archive.length)) throw cutShort("an archived file");
    if (describesNext) {
      const text = bytesAt(archive, at, Math.min(size, MAX_EXTENDED_BYTES)).toString("utf8");
      next = header.type === "ExtendedHeader" ? Pax.parse(text) : { path: text.split("\0")[0] };
    } else {
      const name = String(next.path ?? header.path);
      if (header.type !== "GlobalExtendedHeader") checkMemberName(name);
      if (/^(Old|Contiguous)?File$/.test(header.type))
        files.set(name.replace(/^\.\//, ""), subregion(archive, at, size));
      next = {};
    }
    at += size + tarPadding(size);
  }
  return files;
}

/** Its length does not depend on `size`, so it can be rewritten at the end. It has no date, so that runs repeat. */
export function tarHeader(path: string, size: number): Uint8Array {
  const encode = (length: number): Header => {
    const header = new Header({ path, size: length, type: "File", mode: 0o644, uid: 0, gid: 0, mtime: new Date(0) });
    header.encode();
    return header;
  };
  const longName = encode(0).needPax ? new Pax({ path }).encode() : Buffer.alloc(0);
  return Buffer.concat([longName, encode(size).block as Buffer]);
}
