import { randomBytes } from "node:crypto";
import { closeSync, openSync, unlinkSync, writeSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { explain } from "./system-errors.js";

function attempt<T>(action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw explain(error, "write", `a temporary copy in ${tmpdir()} (TMPDIR moves it)`);
  }
}

/** A file with no name, so that nothing is left behind however the process ends. */
export class TemporaryFile {
  private readonly fd: number;
  private length = 0;

  constructor() {
    const path = join(tmpdir(), `latetap-${randomBytes(6).toString("hex")}.tmp`);
    this.fd = attempt(() => openSync(path, "wx+", 0o600));
    unlinkSync(path);
  }

  get region(): { fd: number; start: number; length: number } {
    return { fd: this.fd, start: 0, length: this.length };
  }

  write(bytes: Uint8Array, position = this.length): void {
    for (let done = 0; done < bytes.length; ) {
      done += attempt(() => writeSync(this.fd, bytes, done, bytes.length - done, position + done));
    }
    this.length = Math.max(this.length, position + bytes.length);
  }

  close(): void {
    closeSync(this.fd);
  }
}
