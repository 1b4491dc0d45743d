import { expect, test } from "vitest";
import { firstBeyond } from "../../src/checks/arrays.js";

const LARGEST_FLOAT = (2 - 2 ** -23) * 2 ** 127;

test.each([
  [1000, -1000, [1000.0001, -1000.0001, Number.NaN, Number.POSITIVE_INFINITY]],
  // In float32 this limit rounds up.
  [0.1, 0.099_999_99, [0.1, -0.1]],
  [Number.MAX_VALUE, LARGEST_FLOAT, [Number.NaN, Number.NEGATIVE_INFINITY]],
])("finds a value beyond %d at every place of a view, and nothing outside it", (limit, allowed, refused) => {
  for (const background of [allowed, -0.01]) {
    const values = new Float32Array(21).fill(Number.NaN).subarray(1, 20);
    expect(firstBeyond(values.fill(background), limit)).toBe(-1);
    for (const value of refused) {
      for (const at of values.keys()) {
        values.fill(background)[at] = value;
        expect(firstBeyond(values, limit)).toBe(at);
      }
    }
  }
});
