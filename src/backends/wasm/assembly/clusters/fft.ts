// X[k] = sum_t x[t] w^(k t), in place, for any N = 2^a 3^b 5^c. It decimates in frequency, so the result is left in
// digit-reversed order, and `binAt` finds each bin. Swapping the parts going in and coming out gives the inverse.
import { grid } from "../grid/rows";
import { reserve } from "../heap";
import { addProduct, minus, plus, times } from "../simd";
import { im, re, rootAt, set, setTurned } from "./lanes";

/** By bin: its offset in bytes. */
let order: usize = 0;
// cos and sin of 2 pi / 5 and of 4 pi / 5, then -1/2, sqrt(3) / 2 and sqrt(1/2).
const FACTORS = memory.data<f32>([
  // biome-ignore lint/suspicious/noApproximativeNumericConstant: static data takes literals only
  0.3090169944, 0.9510565163, -0.8090169944, 0.5877852523, -0.5, 0.8660254038, 0.7071067812,
]);

// @inline
function factor(index: i32): v128 {
  return v128.load32_splat(FACTORS + (index << 2));
}

/** Odd radices go first, so that the last stages are the cheap ones of eight or four points. */
// @inline
function radixOf(size: i32): i32 {
  if (size % 5 === 0) return 5;
  if (size % 3 === 0) return 3;
  return size === 8 || size === 2 ? 2 : 4;
}

export function openLaneFft(): void {
  order = reserve(grid.fftSize << 2);
  for (let bin = 0; bin < grid.fftSize; bin++) {
    let offset = 0;
    for (let size = grid.fftSize, rest = bin; size > 1; ) {
      const radix = radixOf(size);
      size /= radix;
      offset += (rest % radix) * size;
      rest /= radix;
    }
    store<i32>(order + (bin << 2), offset << 5);
  }
}

// @inline
export function binAt(values: usize, bin: i32): usize {
  return values + load<i32>(order + (bin << 2));
}

// @inline
function fourPoints(
  a: usize,
  aRe: v128,
  aIm: v128,
  bRe: v128,
  bIm: v128,
  cRe: v128,
  cIm: v128,
  dRe: v128,
  dIm: v128,
): void {
  const sumRe = plus(aRe, cRe);
  const sumIm = plus(aIm, cIm);
  const gapRe = minus(aRe, cRe);
  const gapIm = minus(aIm, cIm);
  const oddSumRe = plus(bRe, dRe);
  const oddSumIm = plus(bIm, dIm);
  const oddGapRe = minus(bRe, dRe);
  const oddGapIm = minus(bIm, dIm);
  set(a, plus(sumRe, oddSumRe), plus(sumIm, oddSumIm));
  set(a + 32, plus(gapRe, oddGapIm), minus(gapIm, oddGapRe));
  set(a + 64, minus(sumRe, oddSumRe), minus(sumIm, oddSumIm));
  set(a + 96, minus(gapRe, oddGapIm), plus(gapIm, oddGapRe));
}

// @inline
function four(a: usize): void {
  fourPoints(a, re(a), im(a), re(a + 32), im(a + 32), re(a + 64), im(a + 64), re(a + 96), im(a + 96));
}

/** Leaves the sum at `a`, and returns the difference. */
// @inline
function fold(a: usize): v128 {
  const first = v128.load(a);
  const second = v128.load(a, 128);
  v128.store(a, plus(first, second));
  return minus(first, second);
}

// @inline
function eight(a: usize): void {
  const half = factor(6);
  const re0 = fold(a);
  const im0 = fold(a + 16);
  const re1 = fold(a + 32);
  const im1 = fold(a + 48);
  const re2 = fold(a + 64);
  const im2 = fold(a + 80);
  const re3 = fold(a + 96);
  const im3 = fold(a + 112);
  const re1Turned = times(plus(re1, im1), half);
  const im1Turned = times(minus(im1, re1), half);
  const re3Turned = times(minus(im3, re3), half);
  const im3Turned = f32x4.neg(times(plus(re3, im3), half));
  fourPoints(a + 128, re0, im0, re1Turned, im1Turned, im2, f32x4.neg(re2), re3Turned, im3Turned);
  four(a);
}

// Each stage takes `part` bytes of each of its parts. Twiddles are `step` bytes apart in the roots.

// @inline
function stageOfFour(first: usize, part: usize, step: usize): void {
  const roots = rootAt(0);
  for (let a = first, turn: usize = 0; a < first + part; a += 32, turn += step) {
    const b = a + part;
    const c = b + part;
    const d = c + part;
    const sumRe = plus(re(a), re(c));
    const sumIm = plus(im(a), im(c));
    const gapRe = minus(re(a), re(c));
    const gapIm = minus(im(a), im(c));
    const oddSumRe = plus(re(b), re(d));
    const oddSumIm = plus(im(b), im(d));
    const oddGapRe = minus(re(b), re(d));
    const oddGapIm = minus(im(b), im(d));
    set(a, plus(sumRe, oddSumRe), plus(sumIm, oddSumIm));
    setTurned(b, plus(gapRe, oddGapIm), minus(gapIm, oddGapRe), roots + turn);
    setTurned(c, minus(sumRe, oddSumRe), minus(sumIm, oddSumIm), roots + 2 * turn);
    setTurned(d, minus(gapRe, oddGapIm), plus(gapIm, oddGapRe), roots + 3 * turn);
  }
}

function stageOfThree(first: usize, part: usize, step: usize): void {
  const roots = rootAt(0);
  for (let a = first, turn: usize = 0; a < first + part; a += 32, turn += step) {
    const b = a + part;
    const c = b + part;
    const sumRe = plus(re(b), re(c));
    const sumIm = plus(im(b), im(c));
    const gapRe = times(minus(re(b), re(c)), factor(5));
    const gapIm = times(minus(im(b), im(c)), factor(5));
    const restRe = addProduct(re(a), sumRe, factor(4));
    const restIm = addProduct(im(a), sumIm, factor(4));
    set(a, plus(re(a), sumRe), plus(im(a), sumIm));
    setTurned(b, plus(restRe, gapIm), minus(restIm, gapRe), roots + turn);
    setTurned(c, minus(restRe, gapIm), plus(restIm, gapRe), roots + 2 * turn);
  }
}

function stageOfFive(first: usize, part: usize, step: usize): void {
  const roots = rootAt(0);
  for (let a = first, turn: usize = 0; a < first + part; a += 32, turn += step) {
    const b = a + part;
    const c = b + part;
    const d = c + part;
    const e = d + part;
    const outerSumRe = plus(re(b), re(e));
    const outerSumIm = plus(im(b), im(e));
    const outerGapRe = minus(re(b), re(e));
    const outerGapIm = minus(im(b), im(e));
    const innerSumRe = plus(re(c), re(d));
    const innerSumIm = plus(im(c), im(d));
    const innerGapRe = minus(re(c), re(d));
    const innerGapIm = minus(im(c), im(d));
    const cos1Re = addProduct(addProduct(re(a), outerSumRe, factor(0)), innerSumRe, factor(2));
    const cos1Im = addProduct(addProduct(im(a), outerSumIm, factor(0)), innerSumIm, factor(2));
    const cos2Re = addProduct(addProduct(re(a), outerSumRe, factor(2)), innerSumRe, factor(0));
    const cos2Im = addProduct(addProduct(im(a), outerSumIm, factor(2)), innerSumIm, factor(0));
    const sin1Re = addProduct(times(outerGapRe, factor(1)), innerGapRe, factor(3));
    const sin1Im = addProduct(times(outerGapIm, factor(1)), innerGapIm, factor(3));
    const sin2Re = minus(times(outerGapRe, factor(3)), times(innerGapRe, factor(1)));
    const sin2Im = minus(times(outerGapIm, factor(3)), times(innerGapIm, factor(1)));
    set(a, plus(re(a), plus(outerSumRe, innerSumRe)), plus(im(a), plus(outerSumIm, innerSumIm)));
    setTurned(b, plus(cos1Re, sin1Im), minus(cos1Im, sin1Re), roots + turn);
    setTurned(c, plus(cos2Re, sin2Im), minus(cos2Im, sin2Re), roots + 2 * turn);
    setTurned(d, minus(cos2Re, sin2Im), plus(cos2Im, sin2Re), roots + 3 * turn);
    setTurned(e, minus(cos1Re, sin1Im), plus(cos1Im, sin1Re), roots + 4 * turn);
  }
}

/** Depth first, so that the small stages stay in cache. `count` transforms of `size` points lie side by side. */
function transformParts(first: usize, size: i32, count: i32, step: usize): void {
  const bytes = (size as usize) << 5;
  const end = first + count * bytes;
  if (size === 8) {
    for (let a = first; a < end; a += 256) eight(a);
  } else if (size === 4) {
    for (let a = first; a < end; a += 128) four(a);
  } else if (size === 2) {
    for (let a = first; a < end; a += 64) {
      const gapRe = minus(re(a), re(a + 32));
      const gapIm = minus(im(a), im(a + 32));
      set(a, plus(re(a), re(a + 32)), plus(im(a), im(a + 32)));
      set(a + 32, gapRe, gapIm);
    }
  } else if (size > 1) {
    const radix = radixOf(size);
    const rest = size / radix;
    for (let a = first; a < end; a += bytes) {
      if (radix === 4) stageOfFour(a, bytes >> 2, step);
      else if (radix === 3) stageOfThree(a, rest << 5, step);
      else stageOfFive(a, rest << 5, step);
      if (size > 128) transformParts(a, rest, radix, radix * step);
    }
    if (size <= 128) transformParts(first, rest, radix * count, radix * step);
  }
}

export function transform(values: usize): void {
  transformParts(values, grid.fftSize, 1, 8);
}
