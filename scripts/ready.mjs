// Installs and builds whatever is missing or stale, so that `npm start` and `npm test` work on a fresh clone.
import { execSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { STAMP, sourceDigest } from "./digest.mjs";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

const run = (command) => execSync(command, { stdio: ["ignore", 2, 2] });
const { dependencies, devDependencies } = JSON.parse(readFileSync("package.json", "utf8"));
const needed = Object.keys({ ...dependencies, ...devDependencies });

if (!needed.every((name) => existsSync(`node_modules/${name}`))) run("npm ci --include=dev --no-audit --no-fund");
if (
  !["src/generated", "python/latetap/_node", STAMP].every(existsSync) ||
  readFileSync(STAMP, "utf8") !== sourceDigest()
) {
  run("node scripts/build.mjs");
}
