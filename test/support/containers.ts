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

/** A MAT file of one complex single array, whose planes are in Fortran order. A name `w.x` puts it in a struct. */
export function matBytes(name: string, shape: number[], planes: Float32Array[], compress: boolean) {
  const element = (type: number, data: Buffer) => Buffer.concat([words(type, data.length), padded(data, 8)]);
  const matrixOf = (flags: number, axes: number[], own: string, body: Buffer[]) =>
    element(
      14,
      Buffer.concat([element(6, words(flags, 0)), element(5, words(...axes)), element(1, Buffer.from(own)), ...body]),
    );
  const [variable, field] = name.split(".");
  const array = matrixOf(
    0x807,
    shape,
    field ? "" : name,
    planes.map((plane) => element(7, bytesOf(plane))),
  );
  const fields = element(1, Buffer.from(["other", field ?? ""].map((each) => each.padEnd(32, "\0")).join("")));
  const matrix = field ? matrixOf(2, [1, 1], variable, [words(0x40005, 32), fields, words(14, 0), array]) : array;
  const deflated = deflateSync(matrix);
  const header = Buffer.from(`${"MATLAB 5.0 MAT-file".padEnd(124)}\x00\x01IM`);
  return Buffer.concat([header, ...(compress ? [words(15, deflated.length), deflated] : [matrix])]);
}

export const riffChunk = (id: string, body: Buffer, size = body.length) =>
  Buffer.concat([Buffer.from(id), words(size), padded(body, 2)]);

/** `tag` is 1 for integers and 3 for floats. */
export function wavFormat(tag: number, tracks: number, bits: number, { extensible = false, rate = 48_000 } = {}) {
  const frame = (tracks * bits) / 8;
  const fields = [halves(extensible ? 0xfffe : tag, tracks), words(rate, rate * frame), halves(frame, bits)];
  const more = [halves(22, bits), words(3, tag), Buffer.from("00001000800000aa00389b71", "hex")];
  return riffChunk("fmt ", Buffer.concat(extensible ? [...fields, ...more] : fields));
}

export const wavBytes = (chunks: Buffer[], id = "RIFF", size?: number) =>
  riffChunk(id, Buffer.concat([Buffer.from("WAVE"), ...chunks]), size);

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
