import type { Layout } from "../../model/layout.js";

/** Copies each user's columns from rows of the whole grid into packed rows. */
export function packColumns(grid: Float32Array, subcarriers: number, layout: Layout, packed: Float32Array): void {
  const { starts, widths } = layout;
  let to = 0;
  for (let row = 0; row < grid.length; row += 2 * subcarriers) {
    for (let user = 0; user < starts.length; user++) {
      const start = row + 2 * starts[user];
      for (let from = start; from < start + 2 * widths[user]; from++) packed[to++] = grid[from];
    }
  }
}
