import { InputError } from "../../checks/errors.js";

/** Failures that a different argument would mend. They count as bad input. */
const BAD_PATHS: Record<string, string> = {
  ENOENT: "there is no such file or folder",
  ENOTDIR: "a part of its path is not a folder",
  EISDIR: "it is a folder",
  EACCES: "permission is denied",
  EPERM: "permission is denied",
  EROFS: "the file system is read-only",
  ELOOP: "its symbolic links form a loop",
  ENAMETOOLONG: "the name is too long",
};

const NO_ROOM: Record<string, string> = {
  ENOSPC: "the disk is full (no space left)",
  EDQUOT: "the disk quota is used up",
  EFBIG: "it is larger than the file size limit",
};

export function codeOf(error: unknown): string {
  return String((error as NodeJS.ErrnoException | undefined)?.code);
}

export function isClosedPipe(error: unknown): boolean {
  return codeOf(error) === "EPIPE";
}

/** A system error in plain words, with the name that the user gave. */
export function explain(error: unknown, verb: "read" | "write", path: string): unknown {
  const code = codeOf(error);
  if (code in BAD_PATHS) return new InputError(`Cannot ${verb} ${path}: ${BAD_PATHS[code]}.`);
  if (code in NO_ROOM)
    return new Error(`Cannot ${verb} ${path}: ${NO_ROOM[code]}. No file was changed.`, { cause: error });
  return error;
}

export async function explained<T>(action: Promise<T>, verb: "read" | "write", path: string): Promise<T> {
  try {
    return await action;
  } catch (error) {
    throw explain(error, verb, path);
  }
}
