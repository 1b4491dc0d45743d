import { existsSync, statSync } from "node:fs";
import { extname } from "node:path";
import { parseDatatype, type SampleType } from "./sample-type.js";

/** `sigmf` is a pair of files, and `archive` a SigMF archive. */
export type Format =
  | { readonly container: "npy" | "npz" | "mat" }
  | { readonly container: "sigmf" | "archive"; readonly type?: SampleType }
  | { readonly container: "raw"; readonly type: SampleType };

const CONTAINERS = new Map<string, Format>([
  ["npy", { container: "npy" }],
  ["npz", { container: "npz" }],
  ["mat", { container: "mat" }],
  ["sigmf-meta", { container: "sigmf" }],
  ["sigmf-data", { container: "sigmf" }],
  ["sigmf", { container: "archive" }],
]);

export const FORMAT_NAMES = "npy, npz, mat, sigmf, cf32, fc32, cfile, ci16, cs16, sc16, ci8, cu8, or a SigMF datatype";

/** The format that an extension or a `--format` names. */
export function parseFormat(name: string): Format | undefined {
  const type = parseDatatype(name);
  return type ? { container: "raw", type } : CONTAINERS.get(name.toLowerCase());
}

export const formatOfPath = (path: string): Format | undefined => parseFormat(extname(path).slice(1));

/** Both files of a SigMF pair, from the name of either or from their stem. */
export function sigmfPair(path: string): { meta: string; data: string } {
  const stem = path.replace(/\.sigmf-(meta|data)$/i, "");
  const named = (suffix: string): string => (path.toLowerCase().endsWith(suffix) ? path : stem + suffix);
  return { meta: named(".sigmf-meta"), data: named(".sigmf-data") };
}

/** `data.npz:tx` names an array in a file, unless a file has that very name. */
export function splitMember(name: string): { path: string; member?: string } {
  const match = existsSync(name) ? null : /^(.*\.(?:npz|mat|sigmf)):(.+)$/i.exec(name);
  return match ? { path: match[1], member: match[2] } : { path: name };
}

/** True for `-`, named pipes and devices, which have no extension to go by. */
export function isStream(path: string): boolean {
  if (path === "-" || path === "/dev/stdin" || path === "/dev/stdout") return true;
  const stats = existsSync(path) ? statSync(path) : undefined;
  return stats !== undefined && !stats.isFile() && !stats.isDirectory();
}
