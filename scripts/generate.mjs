// Writes src/generated: everything the library embeds, so that one entry serves Node and browsers with no file to fetch.
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import asc from "assemblyscript/asc";
import { build } from "esbuild";
import * as records from "./records.mjs";

const emit = (name, text) => writeFileSync(`src/generated/${name}.ts`, `// Made by scripts/generate.mjs.\n${text}\n`);

const KERNELS = ["src/backends/wasm/assembly/index.ts", "src/bench/baseline/assembly/spectra.ts"];

async function compileKernels(features, entries = KERNELS) {
  let binary;
  const flags = ["-O3", "--noAssert", "--enable", features, "--runtime", "stub", "--use", "abort="];
  // Warning 201 is about moving to 64-bit memory.
  flags.push("--disableWarning", "201");
  // Keeps the functions' names for a profiler.
  if (process.env.LATETAP_PROFILE) flags.push("--debug");
  const { error } = await asc.main([...entries, "--outFile", "kernels.wasm", ...flags], {
    stderr: process.stderr,
    readFile(name, folder) {
      try {
        return readFileSync(join(folder, name), "utf8").replaceAll(/^\/\/ (@inline|@unmanaged)$/gm, "$1");
      } catch {
        return null;
      }
    },
    writeFile(name, contents) {
      if (name.endsWith(".wasm")) binary = contents;
    },
  });
  if (error) throw error;
  return Buffer.from(binary).toString("base64");
}

/** Compiling takes most of a build, so each binary is kept with a digest of all that went into it. */
async function cachedKernels(features) {
  const hash = createHash("sha256").update(`${asc.version} ${process.env.LATETAP_PROFILE}`);
  const sources = readdirSync("src", { recursive: true }).filter((name) => /assembly.*\.ts$/.test(name));
  for (const file of ["scripts/generate.mjs", ...sources.sort().map((name) => join("src", name))])
    hash.update(readFileSync(file));
  const digest = hash.digest("hex");
  const file = `node_modules/.cache/latetap/${features}.json`;
  const kept = existsSync(file) ? JSON.parse(readFileSync(file, "utf8")) : {};
  if (kept.digest === digest) return kept.base64;
  const base64 = await compileKernels(features);
  mkdirSync("node_modules/.cache/latetap", { recursive: true });
  rmSync(file, { force: true });
  writeFileSync(file, JSON.stringify({ digest, base64 }));
  return base64;
}

/** Each shader becomes a function of its variant, tagged for wgsl-preprocessor. */
function shaderFunctions() {
  const names = readdirSync("shaders", { recursive: true }).map((name) => name.replaceAll("\\", "/"));
  const files = names
    .filter((name) => name.endsWith(".wgsl"))
    .map((file) => {
      const text = readFileSync(`shaders/${file}`, "utf8").replaceAll("`", "\\`");
      return `  "${file}": ({ ici, residual }: Variant): string => wgsl\`${text}\`,`;
    });
  return `// @ts-expect-error The package has no types.
import { wgsl } from "wgsl-preprocessor/wgsl-preprocessor.js";
export interface Variant { readonly ici: boolean; readonly residual: boolean }
export const RECORDS: string = ${JSON.stringify(records.wgsl)};
export const SHADERS = {\n${files.join("\n")}\n};`;
}

async function bundleWorker() {
  const { outputFiles } = await build({
    entryPoints: ["src/backends/wasm/worker.ts"],
    bundle: true,
    write: false,
    globalName: "latetap",
  });
  return outputFiles[0].text;
}

rmSync("src/generated", { recursive: true, force: true });
mkdirSync("src/generated/assembly", { recursive: true });
for (const name of ["profiles", "cdl-angles"])
  emit(name, `export default ${readFileSync(`src/scenario/${name}.json`, "utf8").trim()};`);
emit("version", `export const VERSION: string = "${JSON.parse(readFileSync("package.json", "utf8")).version}";`);
emit("records", records.typescript);
emit("assembly/records", records.assemblyscript);
emit(
  "wasm",
  `export const SIMD: string = "${await cachedKernels("simd")}";
export const RELAXED_SIMD: string = "${await cachedKernels("simd,relaxed-simd")}";`,
);
const scan = await compileKernels("simd", ["src/checks/assembly/scan.ts", "--initialMemory", "1"]);
emit("scan", `export const SCAN: string = "${scan}";`);
emit("shaders", shaderFunctions());
emit("worker", `export default ${JSON.stringify(await bundleWorker())} as string;`);
