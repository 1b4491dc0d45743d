// Builds dist: generated sources, then the library and command line, then the page. `--no-demo` skips the page.
import { execFileSync } from "node:child_process";
import { chmodSync, existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { STAMP, sourceDigest } from "./digest.mjs";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

// Tools write to stderr, so that `npm pack --json` and `npm start` keep a clean stdout.
const node = (...args) => execFileSync(process.execPath, args, { stdio: ["ignore", 2, 2] });

function tool(packageName, command, ...args) {
  const manifest = createRequire(import.meta.url).resolve(`${packageName}/package.json`);
  node(join(dirname(manifest), JSON.parse(readFileSync(manifest, "utf8")).bin[command]), ...args);
}

const digest = sourceDigest();
rmSync("dist", { recursive: true, force: true });
node("scripts/generate.mjs");
tool("typescript", "tsc", "-p", "tsconfig.json");
if (existsSync("dist/cli/main.js")) chmodSync("dist/cli/main.js", 0o755);
node("scripts/bundle.mjs");
if (!process.argv.includes("--no-demo")) {
  if (existsSync("demo/index.html")) tool("vite", "vite", "build", "demo", "--logLevel", "warn");
  node("scripts/manual.mjs");
  writeFileSync(STAMP, digest);
}
