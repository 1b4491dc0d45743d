import { closeSync, createReadStream, fstatSync, open, read, readSync } from "node:fs";
import { Socket } from "node:net";
import { pipeline, type Readable, type Transform } from "node:stream";
import { promisify } from "node:util";
import { InputError } from "../../checks/errors.js";
import { explain, explained } from "./system-errors.js";
import { TemporaryFile } from "./temporary-file.js";

export const CHUNK_BYTES = 2 ** 20;
/** Deflate cannot shrink anything by more, so a larger claim is false. */
export const MAX_INFLATION = 1032;

const openAsync = promisify(open);
const readAsync = promisify(read);

/** A stretch of a regular file. */
export interface Region {
  readonly fd: number;
  readonly start: number;
  readonly length: number;
}

/** Gives some bytes as soon as there are any, and 0 at the end. */
type Pull = (into: Uint8Array) => Promise<number>;

export function cutShort(what: string): InputError {
  return new InputError(`it ends in the middle of ${what}, so it is cut short or damaged. Save or copy it again.`);
}

/** Bytes in order, from a file, a pipe or a decompressor. */
export class ByteReader {
  /** Bytes handed out so far. */
  position = 0;
  private peeked: Uint8Array = new Uint8Array(0);

  constructor(
    private readonly pull: Pull,
    /** Unknown for pipes. */
    readonly length?: number,
    /** The same bytes, where they can be read in any order. */
    readonly region?: Region,
  ) {}

  async some(into: Uint8Array): Promise<number> {
    let count = Math.min(into.length, this.peeked.length);
    if (count > 0) {
      into.set(this.peeked.subarray(0, count));
      this.peeked = this.peeked.subarray(count);
    } else if (into.length > 0) count = await this.pull(into);
    this.position += count;
    return count;
  }

  /** Falls short only at the end. */
  async fill(into: Uint8Array): Promise<number> {
    let done = 0;
    while (done < into.length) {
      const count = await this.some(into.subarray(done));
      if (count === 0) break;
      done += count;
    }
    return done;
  }

  async exactly(length: number, what: string): Promise<Buffer> {
    const bytes = Buffer.alloc(length);
    if ((await this.fill(bytes)) < length) throw cutShort(what);
    return bytes;
  }

  /** Up to `length` bytes, which the next read gives again. */
  peek(length: number): Promise<Buffer> {
    return this.peekSome(length, length);
  }

  /** As `peek`, but it waits only for `least` bytes. */
  async peekSome(least: number, most: number): Promise<Buffer> {
    const bytes = Buffer.alloc(most);
    let done = 0;
    for (let count = 1; count > 0 && done < least; done += count) count = await this.some(bytes.subarray(done));
    this.peeked = Buffer.concat([bytes.subarray(0, done), this.peeked]);
    this.position -= done;
    return bytes.subarray(0, done);
  }

  /** Reads past up to `length` bytes, and shows them to `use`. */
  async skip(length: number, use?: (bytes: Uint8Array) => void): Promise<number> {
    const scratch = new Uint8Array(Math.min(length, CHUNK_BYTES));
    let done = 0;
    while (done < length) {
      const count = await this.some(scratch.subarray(0, Math.min(scratch.length, length - done)));
      if (count === 0) break;
      use?.(scratch.subarray(0, count));
      done += count;
    }
    return done;
  }
}

export function subregion({ fd, start }: Region, offset: number, length: number): Region {
  return { fd, start: start + offset, length };
}

export function regionReader(region: Region): ByteReader {
  let done = 0;
  const pull: Pull = async (into) => {
    const wanted = Math.min(into.length, region.length - done, 2 ** 30);
    const { bytesRead } = await readAsync(region.fd, into, 0, wanted, region.start + done);
    done += bytesRead;
    return bytesRead;
  };
  return new ByteReader(pull, region.length, region);
}

/** For many small reads, where a trip through the thread pool would cost more than the read. */
export function readAt(region: Region, offset: number, into: Uint8Array, what: string): void {
  const inside = offset + into.length <= region.length;
  if (!inside || readSync(region.fd, into, 0, into.length, region.start + offset) < into.length) throw cutShort(what);
}

export function streamReader(stream: AsyncIterable<Uint8Array>, length?: number): ByteReader {
  const chunks = stream[Symbol.asyncIterator]();
  let rest: Uint8Array = new Uint8Array(0);
  return new ByteReader(async (into) => {
    while (rest.length === 0) {
      const next = await chunks.next();
      if (next.done) return 0;
      rest = next.value;
    }
    const count = Math.min(into.length, rest.length);
    into.set(rest.subarray(0, count));
    rest = rest.subarray(count);
    return count;
  }, length);
}

/** Everything opened for one input, closed together. */
export class Handles {
  private readonly closers: (() => void)[] = [];

  add(close: () => void): void {
    this.closers.push(close);
  }

  keep<Stream extends Readable>(stream: Stream): Stream {
    this.add(() => stream.destroy());
    return stream;
  }

  /** A file, a named pipe or a device; `-` is stdin. */
  async open(path: string): Promise<ByteReader> {
    if (path === "-" || path === "/dev/stdin") {
      if (process.stdin.isTTY) throw new InputError("stdin is a terminal. Pipe the samples in, or name a file.");
      return streamReader(this.keep(process.stdin));
    }
    const fd = await explained(openAsync(path, "r"), "read", path);
    const stats = fstatSync(fd);
    // A socket waits on the event loop. A plain read would block a thread, and with it the exit.
    if (stats.isFIFO()) return streamReader(this.keep(new Socket({ fd, writable: false })));
    this.add(() => closeSync(fd));
    if (stats.isDirectory()) throw explain({ code: "EISDIR" }, "read", path);
    if (stats.isFile()) return regionReader({ fd, start: 0, length: stats.size });
    return new ByteReader(async (into) => (await readAsync(fd, into, 0, into.length, null)).bytesRead);
  }

  /** A stretch of a named file through a decompressor. */
  through(path: string, { start, length }: Region, transform: Transform): ByteReader {
    const source = createReadStream(path, { start, end: start + Math.max(length, 1) - 1 });
    // Errors reach the reader through the destroyed transform.
    return streamReader(this.keep(pipeline(source, transform, () => {})));
  }

  /** The reader's next bytes, to be read in any order. Those of a stream go to a temporary file that has no name. */
  async seekable(reader: ByteReader, maxLength: number): Promise<Region> {
    const { region, position } = reader;
    if (region) return subregion(region, position, Math.min(maxLength, region.length - position));
    const file = this.temporaryFile();
    await reader.skip(maxLength, (bytes) => file.write(bytes));
    return file.region;
  }

  temporaryFile(): TemporaryFile {
    const file = new TemporaryFile();
    this.add(() => file.close());
    return file;
  }

  close(): void {
    for (const close of this.closers.splice(0).reverse()) close();
  }
}

export function bytesOf(view: ArrayBufferView): Uint8Array {
  return new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
}

/** The whole of a regular file, for a format that is not read from front to back. */
export function regionOf({ region }: ByteReader, format: string): Region {
  if (region) return region;
  throw new InputError(`${format} cannot be read from a pipe. Name a file, or send NPY.`);
}
