import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { expect, test } from "vitest";
import { noNumpy, PYTHON } from "./files.js";
import committed from "./numpy-values.json";

test.skipIf(noNumpy)("numpy-values.json is what its script prints", () => {
  const printed = execFileSync(PYTHON ?? "python3", [join(import.meta.dirname, "numpy-values.py")], {
    encoding: "utf8",
  });
  expect(JSON.parse(printed)).toEqual(committed);
});
