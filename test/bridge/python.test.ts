import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { expect, test } from "vitest";
import { pythonWith, ROOT } from "../support/files.js";

const python = pythonWith("numpy, pytest, pip, distributed") ?? pythonWith("numpy, pytest, pip");
const isSkipped = !python && process.env.CI !== "true";
if (isSkipped) console.warn("Skipped the Python package's tests: they need Python with NumPy, pytest and pip.");

test.skipIf(isSkipped)("the Python package passes its own tests", () => {
  const options = { cwd: join(ROOT, "python"), encoding: "utf8", timeout: 280_000 } as const;
  const { status, stdout, stderr } = spawnSync(python ?? "python3", ["-m", "pytest", "-q", "-rs"], options);
  expect(status, stdout + stderr).toBe(0);
  for (const line of stdout.match(/^SKIPPED.*/gm) ?? []) console.warn(line);
});
