import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

/** Holds the digest of the sources that dist was built from. */
export const STAMP = "dist/.sources";

function* filesUnder(folder) {
  if (!existsSync(folder)) return;
  for (const entry of readdirSync(folder, { withFileTypes: true })) {
    if (entry.name === "generated" || entry.name === "node_modules") continue;
    if (entry.isDirectory()) yield* filesUnder(join(folder, entry.name));
    else yield join(folder, entry.name);
  }
}

export function sourceDigest() {
  const hash = createHash("sha256");
  const sources = ["src", "shaders", "demo", "scripts", "docs"].flatMap((folder) => [...filesUnder(folder)]);
  for (const file of ["package.json", "tsconfig.json", "README.md", ...sources.sort()])
    hash.update(file).update(readFileSync(file));
  return hash.digest("hex");
}
