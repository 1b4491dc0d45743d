import { closeSync, constants, existsSync, openSync, statSync } from "node:fs";

const POLL_MS = 20;

/**
 * Holds a named pipe open for writing from when its reader comes, and gives the way to let go.
 * GNU Radio opens both its pipes before it sends a sample, while we read some input before we open an output.
 * Each would wait for the other for ever.
 */
export function admitReader(path: string | undefined): () => void {
  if (path === undefined || !existsSync(path) || !statSync(path).isFIFO()) return () => {};
  let fd: number | undefined;
  const timer = setInterval(() => {
    try {
      fd = openSync(path, constants.O_WRONLY | constants.O_NONBLOCK);
      clearInterval(timer);
    } catch {
      // There is no reader yet. Any other fault is reported when the output is opened for its data.
    }
  }, POLL_MS).unref();
  return () => {
    clearInterval(timer);
    if (fd !== undefined) closeSync(fd);
  };
}
