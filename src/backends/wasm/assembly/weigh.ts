// The inner loop of the whole emulator: a sum over taps of a gain times that tap's row.
// A "bank" holds a family's rows as [quad, tap, re or im], so that the loop reads straight through memory.
import { accumulate, put, spanBytes } from "./rows";
import { plus, productIm, productRe } from "./simd";

/** Bytes that each tap adds to a bank. */
// @inline
export function bankBytesPerTap(): usize {
  return 2 * spanBytes;
}

// @inline
export function bankEntry(bank: usize, taps: i32, tap: i32, quad: usize): usize {
  return bank + 2 * quad * taps + (tap << 5);
}

// @inline
function termRe(entry: usize, gainRe: v128, gainIm: v128): v128 {
  return productRe(v128.load(entry), v128.load(entry, 16), gainRe, gainIm);
}

// @inline
function termIm(entry: usize, gainRe: v128, gainIm: v128): v128 {
  return productIm(v128.load(entry), v128.load(entry, 16), gainRe, gainIm);
}

// @inline
function finish(address: usize, re: v128, im: v128, add: bool): void {
  if (add) accumulate(address, re, im);
  else put(address, re, im);
}

/** target = (or +=) the sum of gains[tap] × bank[tap], for taps `from` to `to` - 1 and quads `low` to `high`. */
export function weigh(
  target: usize,
  bank: usize,
  taps: i32,
  gains: usize,
  from: i32,
  to: i32,
  low: usize,
  high: usize,
  add: bool,
): void {
  const stride = (taps as usize) << 5;
  const firstGain = gains + (from << 3);
  const endGain = gains + (to << 3);
  let quad = low;
  // Three quads at once: one resource block, and as many sums as there are registers for.
  for (; quad + 48 <= high; quad += 48) {
    let re0 = f32x4.splat(0);
    let im0 = re0;
    let re1 = re0;
    let im1 = re0;
    let re2 = re0;
    let im2 = re0;
    let entry = bankEntry(bank, taps, from, quad);
    for (let gain = firstGain; gain < endGain; gain += 8) {
      const gainRe = v128.load32_splat(gain);
      const gainIm = v128.load32_splat(gain, 4);
      re0 = plus(re0, termRe(entry, gainRe, gainIm));
      im0 = plus(im0, termIm(entry, gainRe, gainIm));
      re1 = plus(re1, termRe(entry + stride, gainRe, gainIm));
      im1 = plus(im1, termIm(entry + stride, gainRe, gainIm));
      re2 = plus(re2, termRe(entry + 2 * stride, gainRe, gainIm));
      im2 = plus(im2, termIm(entry + 2 * stride, gainRe, gainIm));
      entry += 32;
    }
    finish(target + quad, re0, im0, add);
    finish(target + quad + 16, re1, im1, add);
    finish(target + quad + 32, re2, im2, add);
  }
  for (; quad < high; quad += 16) {
    let re = f32x4.splat(0);
    let im = re;
    let entry = bankEntry(bank, taps, from, quad);
    for (let gain = firstGain; gain < endGain; gain += 8) {
      re = plus(re, termRe(entry, v128.load32_splat(gain), v128.load32_splat(gain, 4)));
      im = plus(im, termIm(entry, v128.load32_splat(gain), v128.load32_splat(gain, 4)));
      entry += 32;
    }
    finish(target + quad, re, im, add);
  }
}
