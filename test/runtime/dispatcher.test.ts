import { expect, test } from "vitest";
import { pieceRows } from "../../src/runtime/dispatcher.js";

test.each([
  [7, 7, 7],
  [280, 140, 140],
  [280, 279, 140],
  [14, 8, 8],
  [100, 30, 28],
  [10, 7, 4],
  [10, 3, 3],
  [5, Number.POSITIVE_INFINITY, 5],
])("cuts %i rows, at most %d at once, into pieces of %i", (rows, maxRows, piece) => {
  expect(pieceRows(rows, maxRows)).toBe(piece);
});
