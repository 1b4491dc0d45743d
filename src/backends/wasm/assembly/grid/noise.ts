// Noise on the packed output. It is queued, so that many narrow users fill the generator's passes together.
import { DRAW_BYTES, draws, gaussians, MAX_DRAWS, setDraw } from "../random";
import { addTo, countFrom, zipHigh, zipLow } from "../simd";
import { grid } from "./rows";
import { symbol } from "./symbol";

let queueEnd = draws;

/** Adds all queued noise. Call it before the output is read, and before the fading draws again. */
export function flushNoise(): void {
  const end = queueEnd;
  gaussians(end);
  for (let draw = draws; draw < end; draw += DRAW_BYTES) {
    const target = load<u32>(draw, 60) as usize;
    const re = v128.load(draw);
    const im = v128.load(draw, 16);
    addTo(target, zipLow(re, im));
    addTo(target + 16, zipHigh(re, im));
  }
  queueEnd = draws;
}

/**
 * Queues noise for interleaved columns that are already written. The variance is `variance` everywhere, or else
 * each position's own from the real row `variances`.
 */
export function addNoise(
  target: usize,
  start: i32,
  width: i32,
  key0: u32,
  key1: u32,
  antenna: i32,
  variance: f32,
  variances: usize,
): void {
  const label = symbol.timing.counterHigh | (antenna << 15);
  for (let column = start; column < start + width; column += 4) {
    const columns = countFrom(column);
    let powers = f32x4.splat(variance);
    if (variances) {
      const at = variances + (column << 2);
      powers = v128.bitselect(v128.load(at), v128.load(at, 4), i32x4.lt_s(columns, i32x4.splat(grid.gap)));
    }
    const draw = queueEnd;
    setDraw(draw, key0, key1, i32x4.splat(symbol.timing.counterLow), v128.or(columns, i32x4.splat(label)));
    // Lanes past the last column add zero to what follows.
    v128.store(draw, v128.and(powers, i32x4.lt_s(columns, i32x4.splat(start + width))), 32);
    store<u32>(draw, (target + ((column - start) << 3)) as u32, 60);
    queueEnd = draw + DRAW_BYTES;
    if (queueEnd === draws + MAX_DRAWS * DRAW_BYTES) flushNoise();
  }
}
