import { createReadStream } from "node:fs";
import { InputError } from "../../checks/errors.js";
import { explain } from "./system-errors.js";

/** A whole text file, or stdin for `-`. It stops at `maxBytes`, in case a recording was named by mistake. */
export async function readSmallFile(path: string, maxBytes: number, kind: string): Promise<Uint8Array> {
  const parts: Buffer[] = [];
  let length = 0;
  try {
    for await (const part of path === "-" ? process.stdin : createReadStream(path, { highWaterMark: 2 ** 20 })) {
      parts.push(part);
      length += part.length;
      if (length > maxBytes) throw new InputError(`${path} is over ${maxBytes / 2 ** 20} MiB, too long for ${kind}.`);
    }
  } catch (error) {
    throw explain(error, "read", path);
  }
  return Buffer.concat(parts);
}
