import { existsSync, statSync } from "node:fs";

/** True for `-`, named pipes and devices, which have no extension to go by. */
export function isStream(path: string): boolean {
  if (path === "-" || path === "/dev/stdin" || path === "/dev/stdout") return true;
  const stats = existsSync(path) ? statSync(path) : undefined;
  return stats !== undefined && !stats.isFile() && !stats.isDirectory();
}
