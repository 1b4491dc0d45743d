import { deflateRawSync, deflateSync } from "node:zlib";
import crc32 from "crc-32";
import { bytesOf } from "./files.js";

const words = (...values: number[]) => bytesOf(Uint32Array.from(values));
const halves = (...values: number[]) => bytesOf(Uint16Array.from(values));
const padded = (bytes: Buffer, block: number) =>
  Buffer.concat([bytes, Buffer.alloc((block - (bytes.length % block)) % block)]);

/** A zip archive, by PKWARE's APPNOTE. */
export function zipBytes(files: Record<string, Buffer>, deflate: boolean) {
  const bodies: Buffer[] = [];
  const directory: Buffer[] = [];
  for (const [name, content] of Object.entries(files)) {
    const data = deflate ? deflateRawSync(content) : content;
    const sizes = words(crc32.buf(content), data.length, content.length);
    const common = [halves(20, 0, deflate ? 8 : 0, 0, 33), sizes, halves(name.length, 0)];
    const offset = Buffer.concat(bodies).length;
    bodies.push(words(0x04034b50), ...common, Buffer.from(name), data);
    directory.push(words(0x02014b50), halves(20), ...common, halves(0, 0, 0), words(0, offset), Buffer.from(name));
  }
  const [body, list] = [Buffer.concat(bodies), Buffer.concat(directory)];
  const count = Object.keys(files).length;
  const end = [words(0x06054b50), halves(0, 0, count, count), words(list.length, body.length), halves(0)];
  return Buffer.concat([body, list, ...end]);
}

/** A MAT file of one complex single variable, whose planes are in Fortran order. */
export function matBytes(name: string, shape: number[], planes: Float32Array[], compress: boolean) {
  const element = (type: number, data: Buffer) => Buffer.concat([words(type, data.length), padded(data, 8)]);
  const heading = [element(6, words(0x807, 0)), element(5, words(...shape)), element(1, Buffer.from(name))];
  const matrix = element(14, Buffer.concat([...heading, ...planes.map((plane) => element(7, bytesOf(plane)))]));
  const deflated = deflateSync(matrix);
  const header = Buffer.from(`${"MATLAB 5.0 MAT-file".padEnd(124)}\x00\x01IM`);
  return Buffer.concat([header, ...(compress ? [words(15, deflated.length), deflated] : [matrix])]);
}

/** A ustar archive. */
export function tarBytes(files: Record<string, Buffer>) {
  const blocks = Object.entries(files).flatMap(([name, content]) => {
    const header = Buffer.alloc(512);
    header.write(name);
    header.write(content.length.toString(8).padStart(11, "0"), 124);
    header.write("        0", 148);
    header.write("ustar\x0000", 257);
    const sum = header.reduce((total, byte) => total + byte, 0);
    header.write(`${sum.toString(8).padStart(6, "0")}\0`, 148);
    return [header, padded(content, 512)];
  });
  return Buffer.concat([...blocks, Buffer.alloc(1024)]);
}

export function sigmfMeta(global: object = {}, rest: object = {}) {
  const document = {
    global: { "core:datatype": "cf32_le", "core:version": "1.2.5", ...global },
    captures: [{ "core:sample_start": 0 }],
    annotations: [],
    ...rest,
  };
  return Buffer.from(JSON.stringify(document));
}
