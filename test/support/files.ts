import { spawn, spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { afterAll, expect } from "vitest";
import type { Format } from "../../src/io/format.js";
import { Input } from "../../src/io/input.js";
import { concat } from "./signals.js";

export const ROOT = resolve(import.meta.dirname, "../..");
export const MAIN = join(ROOT, "dist/cli/main.js");

/** The Python on the path or the system's, whichever can import those modules. */
export const pythonWith = (modules: string) =>
  ["python3", "/usr/bin/python3"].find((command) => spawnSync(command, ["-c", `import ${modules}`]).status === 0);
export const PYTHON = pythonWith("numpy, scipy, h5py");
/** For `skipIf`. With CI=true nothing is skipped, so missing NumPy, SciPy or h5py fails. */
export const noNumpy = process.env.CI !== "true" && !PYTHON;

export const noOctave = process.env.CI !== "true" && spawnSync("octave-cli", ["--version"]).status !== 0;

export const bytesOf = (view: ArrayBufferView) => Buffer.from(view.buffer, view.byteOffset, view.byteLength);
export const floatsOf = (bytes: Uint8Array) => new Float32Array(new Uint8Array(bytes).buffer);

/** An NPY 1.0 file, written without the product. */
export function npyBytes(shape: readonly number[], data: ArrayBufferView, descr = "<c8", fortran = false) {
  const dict = `{'descr': '${descr}', 'fortran_order': ${fortran ? "True" : "False"}, 'shape': (${shape.map((n) => `${n}, `).join("")}), }`;
  return Buffer.concat([Buffer.from(`\x93NUMPY\x01\x00\x76\x00${dict.padEnd(117)}\n`, "latin1"), bytesOf(data)]);
}

/** A complex64 NPY 1.0 file in C order, read without the product. */
export function parseNpy(bytes: Buffer) {
  const end = 10 + bytes.readUInt16LE(8);
  const shape = /'shape': \((.*)\)/.exec(bytes.toString("latin1", 10, end))?.[1].match(/\d+/g) ?? [];
  return { shape: shape.map(Number), values: floatsOf(bytes.subarray(end)) };
}

/** A whole file through the product's readers, in pieces of `step` floats. */
export async function readAll(path: string, { format, step = 4096 }: { format?: Format; step?: number } = {}) {
  const warnings: string[] = [];
  const input = await Input.open(path, { format, onWarning: (message) => warnings.push(message) });
  try {
    const parts: Float32Array[] = [];
    const buffer = new Float32Array(step);
    for (let floats = await input.fill(buffer); floats > 0; floats = await input.fill(buffer)) {
      parts.push(buffer.slice(0, floats));
    }
    return { ...input.contents, values: concat(parts), warnings };
  } finally {
    input.close();
  }
}

const argumentsOf = (line: string | string[]) => (typeof line === "string" ? line.split(" ") : line);

/** A folder for one test file, with the built command and Python running in it. */
export function workspace() {
  const folder = mkdtempSync(join(tmpdir(), "latetap-test-"));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  const path = (name: string) => join(folder, name);
  const read = (name: string) => readFileSync(path(name));

  function latetap(line: string | string[], input?: Uint8Array) {
    const options = { cwd: folder, input, maxBuffer: 2 ** 28, timeout: 280_000 };
    const { status, stdout, stderr } = spawnSync(process.execPath, [MAIN, ...argumentsOf(line)], options);
    return { status, bytes: stdout, stdout: stdout.toString(), stderr: stderr.toString() };
  }

  return {
    folder,
    path,
    read,
    latetap,
    npy: (name: string) => parseNpy(read(name)),
    json: (name: string) => JSON.parse(read(name).toString()),
    write(name: string, content: unknown) {
      const raw = ArrayBuffer.isView(content) ? bytesOf(content) : content;
      writeFileSync(path(name), typeof raw === "string" || raw instanceof Buffer ? raw : JSON.stringify(raw, null, 2));
      return path(name);
    },
    /** Runs a command that must succeed. */
    ok(line: string | string[], input?: Uint8Array) {
      const result = latetap(line, input);
      expect(result.status, result.stderr).toBe(0);
      return result;
    },
    start(line: string) {
      const child = spawn(process.execPath, [MAIN, ...argumentsOf(line)], { cwd: folder });
      let stderr = "";
      child.stderr.on("data", (text) => {
        stderr += text;
      });
      child.stdin.on("error", () => {});
      const ended = new Promise((done) => child.on("close", (status, signal) => done({ status, signal, stderr })));
      return { child, ended };
    },
    python(code: string) {
      const { status, stdout, stderr } = spawnSync(PYTHON ?? "python3", ["-c", code], {
        cwd: folder,
        encoding: "utf8",
      });
      expect(status, stderr).toBe(0);
      return stdout;
    },
  };
}
