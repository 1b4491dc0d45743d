import { gaussian, normalIm, normalRe } from "./random";
import { accumulate, grid } from "./rows";
import { countFrom } from "./simd";
import { moment } from "./symbol";

/**
 * Adds Gaussian noise to a row's quads `low` to `high`. The variance is `variance` everywhere, or else
 * each position's own from the real row `variances`.
 */
export function addNoise(
  row: usize,
  low: usize,
  high: usize,
  key0: u32,
  key1: u32,
  antenna: i32,
  variance: f32,
  variances: usize,
): void {
  const symbol = i32x4.splat(moment.counterLow);
  const label = i32x4.splat(moment.counterHigh | (antenna << 15));
  for (let quad = low; quad < high; quad += 16) {
    const positions = countFrom((quad >> 2) as i32);
    // A true comparison is -1, which steps back over the DC gap.
    const columns = i32x4.add(positions, i32x4.gt_s(positions, i32x4.splat(grid.gap)));
    gaussian(
      key0,
      key1,
      symbol,
      v128.or(columns, label),
      variances ? v128.load(variances + quad) : f32x4.splat(variance),
    );
    accumulate(row + quad, normalRe, normalIm);
  }
}
