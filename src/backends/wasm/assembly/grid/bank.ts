// A sum over taps of a gain times that tap's row.
// A "bank" holds a delay set's rows as [quad, tap, re or im], so that the loop reads straight through memory.

import { minus, plus, times } from "../simd";
import { accumulate, shape } from "./rows";

/** Bytes that each tap adds to a bank. */
// @inline
export function bankBytesPerTap(): usize {
  return 2 * shape.spanBytes;
}

// @inline
export function bankEntry(bank: usize, taps: i32, tap: i32, quad: usize): usize {
  return bank + 2 * quad * taps + (tap << 5);
}

// @inline
function sumRe(sum: v128, re: v128, im: v128, gainRe: v128, gainIm: v128): v128 {
  return minus(plus(sum, times(re, gainRe)), times(im, gainIm));
}

// @inline
function sumIm(sum: v128, re: v128, im: v128, gainRe: v128, gainIm: v128): v128 {
  return plus(plus(sum, times(re, gainIm)), times(im, gainRe));
}

/** target += the sum of gains[tap] × bank[tap], on quads `low` to `high`. */
export function addBankSum(target: usize, bank: usize, taps: i32, gains: usize, low: usize, high: usize): void {
  const stride = (taps as usize) << 5;
  const endGain = gains + (taps << 3);
  let quad = low;
  // V8 keeps all of an iteration's loads in registers at once, so a third quad would spill the sums.
  for (; quad + 32 <= high; quad += 32) {
    let re0 = f32x4.splat(0);
    let im0 = f32x4.splat(0);
    let re1 = f32x4.splat(0);
    let im1 = f32x4.splat(0);
    let entry = bankEntry(bank, taps, 0, quad);
    for (let gain = gains; gain < endGain; gain += 8) {
      const gainRe = v128.load32_splat(gain);
      const gainIm = v128.load32_splat(gain, 4);
      const a0 = v128.load(entry);
      const b0 = v128.load(entry, 16);
      re0 = sumRe(re0, a0, b0, gainRe, gainIm);
      im0 = sumIm(im0, a0, b0, gainRe, gainIm);
      const a1 = v128.load(entry + stride);
      const b1 = v128.load(entry + stride, 16);
      re1 = sumRe(re1, a1, b1, gainRe, gainIm);
      im1 = sumIm(im1, a1, b1, gainRe, gainIm);
      entry += 32;
    }
    accumulate(target + quad, re0, im0);
    accumulate(target + quad + 16, re1, im1);
  }
  for (; quad < high; quad += 16) {
    let re0 = f32x4.splat(0);
    let im0 = f32x4.splat(0);
    let entry = bankEntry(bank, taps, 0, quad);
    for (let gain = gains; gain < endGain; gain += 8) {
      const gainRe = v128.load32_splat(gain);
      const gainIm = v128.load32_splat(gain, 4);
      const a0 = v128.load(entry);
      const b0 = v128.load(entry, 16);
      re0 = sumRe(re0, a0, b0, gainRe, gainIm);
      im0 = sumIm(im0, a0, b0, gainRe, gainIm);
      entry += 32;
    }
    accumulate(target + quad, re0, im0);
  }
}
