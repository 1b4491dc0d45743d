// (E z)[n] = sum over 0 < |d| <= b of (1/2 - (j/2) cot(pi d / N)) z[n - d], term by term:
// a box sum for its real part, and an antisymmetric filter for its imaginary part.
// Both take three quads at once, which is one resource block. A running sum would be cheaper, but would
// leave its rounding beyond the band.

import { addTo, minus, plus, times } from "../simd";
import { table } from "../tables";
import { grid, shape } from "./rows";

/** Adds up to three quads, and none from `room` bytes on. */
// @inline
function addThree(target: usize, room: usize, scale: v128, a: v128, b: v128, c: v128): void {
  addTo(target, times(a, scale));
  if (room > 16) addTo(target + 16, times(b, scale));
  if (room > 32) addTo(target + 32, times(c, scale));
}

/** Each lane of `a` plus the three values that follow it. */
// @inline
function sumOfFour(a: v128, next: v128): v128 {
  const near = plus(a, v128.shuffle<f32>(a, next, 1, 2, 3, 4));
  return plus(near, plus(v128.shuffle<f32>(a, next, 2, 3, 4, 5), v128.shuffle<f32>(a, next, 3, 4, 5, 6)));
}

/** Half the sum of each value's neighbours: sums of every fourth value, then of four such sums, then the rest. */
// @inline
function addBox(target: usize, middle: usize, reach: usize, room: usize): void {
  let a = f32x4.neg(v128.load(middle));
  let b = f32x4.neg(v128.load(middle, 16));
  let c = f32x4.neg(v128.load(middle, 32));
  let from = middle - reach;
  if (reach >= 24) {
    const end = from + ((2 * reach + 4) & ~15);
    let core = f32x4.splat(0);
    for (let at = from + 48; at < end; at += 16) core = plus(core, v128.load(at));
    const early = plus(v128.load(from, 32), core);
    const second = v128.load(from, 16);
    const past = v128.load(end);
    const late = plus(past, v128.load(end, 16));
    const sum1 = plus(plus(early, second), past);
    const sum2 = plus(early, late);
    a = plus(a, sumOfFour(plus(plus(early, second), v128.load(from)), sum1));
    b = plus(b, sumOfFour(sum1, sum2));
    c = plus(c, sumOfFour(sum2, plus(plus(core, late), v128.load(end, 32))));
    from = end;
  }
  for (; from <= middle + reach; from += 4) {
    a = plus(a, v128.load(from));
    b = plus(b, v128.load(from, 16));
    c = plus(c, v128.load(from, 32));
  }
  addThree(target, room, f32x4.splat(0.5), a, b, c);
}

/** Distances d and d + 4 go together, since a quad needs at one what its neighbour needs at the other. */
// @inline
function addCotangent(target: usize, middle: usize, reach: usize, room: usize, cotangents: usize, sign: f32): void {
  let a = f32x4.splat(0);
  let b = a;
  let c = a;
  for (let distance: usize = 4; distance <= reach; distance += 4 + (distance & 16)) {
    const near = v128.load32_splat(cotangents + distance);
    const far = v128.load32_splat(cotangents + distance + 16);
    const below = middle - distance - 16;
    const above = middle + distance;
    const below0 = v128.load(below);
    const below1 = v128.load(below, 16);
    const below2 = v128.load(below, 32);
    const below3 = v128.load(below, 48);
    const above0 = v128.load(above);
    const above1 = v128.load(above, 16);
    const above2 = v128.load(above, 32);
    const above3 = v128.load(above, 48);
    a = plus(a, plus(times(near, minus(below1, above0)), times(far, minus(below0, above1))));
    b = plus(b, plus(times(near, minus(below2, above1)), times(far, minus(below1, above2))));
    c = plus(c, plus(times(near, minus(below3, above2)), times(far, minus(below2, above3))));
  }
  addThree(target, room, f32x4.splat(sign), a, b, c);
}

/** target += E source, on so many bytes of each plane, rounded up to quads. */
export function convolveDirectly(target: usize, source: usize, bytes: usize): void {
  const cotangents = table(grid.envelopeAt);
  const reach = (grid.band as usize) << 2;
  const part = shape.plane;
  for (let at: usize = 0; at < bytes; at += 48) {
    addBox(target + at, source + at, reach, bytes - at);
    addBox(target + at + part, source + at + part, reach, bytes - at);
    addCotangent(target + at, source + at + part, reach, bytes - at, cotangents, 1);
    addCotangent(target + at + part, source + at, reach, bytes - at, cotangents, -1);
  }
}
