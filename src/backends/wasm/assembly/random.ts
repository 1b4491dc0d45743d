// The generators of src/model/random.ts, four lanes at a time.
import { cosine, sine } from "./phase";
import { broadcast, minus, plus, times } from "./simd";

// A function returns one value, so pairs come back through these.
export let word0 = i32x4.splat(0);
export let word1 = i32x4.splat(0);
export let normalRe = f32x4.splat(0);
export let normalIm = f32x4.splat(0);

// @inline
function stir(x1: v128, x0: v128, bits: i32): v128 {
  return v128.xor(v128.or(i32x4.shl(x1, bits), i32x4.shr_u(x1, 32 - bits)), x0);
}

// @inline
export function threefry(key0: u32, key1: u32, counter0: v128, counter1: v128): void {
  const key2 = 0x1bd11bda ^ key0 ^ key1;
  let x0 = i32x4.add(counter0, i32x4.splat(key0));
  let x1 = i32x4.add(counter1, i32x4.splat(key1));
  x0 = i32x4.add(x0, x1);
  x1 = stir(x1, x0, 13);
  x0 = i32x4.add(x0, x1);
  x1 = stir(x1, x0, 15);
  x0 = i32x4.add(x0, x1);
  x1 = stir(x1, x0, 26);
  x0 = i32x4.add(x0, x1);
  x1 = i32x4.add(stir(x1, x0, 6), i32x4.splat(key2 + 1));
  x0 = i32x4.add(i32x4.add(x0, i32x4.splat(key1)), x1);
  x1 = stir(x1, x0, 17);
  x0 = i32x4.add(x0, x1);
  x1 = stir(x1, x0, 29);
  x0 = i32x4.add(x0, x1);
  x1 = stir(x1, x0, 16);
  x0 = i32x4.add(x0, x1);
  x1 = i32x4.add(stir(x1, x0, 24), i32x4.splat(key0 + 2));
  x0 = i32x4.add(i32x4.add(x0, i32x4.splat(key2)), x1);
  x1 = stir(x1, x0, 13);
  x0 = i32x4.add(x0, x1);
  x1 = stir(x1, x0, 15);
  x0 = i32x4.add(x0, x1);
  x1 = stir(x1, x0, 26);
  x0 = i32x4.add(x0, x1);
  x1 = i32x4.add(stir(x1, x0, 6), i32x4.splat(key1 + 3));
  word0 = i32x4.add(i32x4.add(x0, i32x4.splat(key0)), x1);
  word1 = stir(x1, word0, 17);
}

const MULTIPLIERS = memory.data<u32>([0x85ebca6b, 0xc2b2ae35]);

// @inline
export function mix32(value: v128): v128 {
  let x = i32x4.mul(v128.xor(value, i32x4.shr_u(value, 16)), broadcast(MULTIPLIERS, 0));
  x = i32x4.mul(v128.xor(x, i32x4.shr_u(x, 13)), broadcast(MULTIPLIERS, 1));
  return v128.xor(x, i32x4.shr_u(x, 16));
}

// The bits of sqrt(1/2) × 2^31, and 31 in the exponent's place.
const LOG_BITS = memory.data<u32>([0x4eb504f3, 0x0f800000]);
// 1/2, 1, -ln 2, then the series of -2 atanh(s) / s in s^2.
// biome-ignore lint/suspicious/noApproximativeNumericConstant: static data takes literals only
const LOG_TERMS = memory.data<f32>([0.5, 1, -0.6931471806, -2, -0.6666666667, -0.4, -0.2857142857]);

/** -ln(u), for u = ((word >>> 1) + 1/2) / 2^31 = m 2^exponent, with m within sqrt(2) of 1. */
// @inline
function exponential(word: v128): v128 {
  const bits = plus(f32x4.convert_i32x4_s(i32x4.shr_u(word, 1)), broadcast(LOG_TERMS, 0));
  const exponent = i32x4.shr_s(i32x4.sub(bits, broadcast(LOG_BITS, 0)), 23);
  const m = i32x4.sub(i32x4.sub(bits, broadcast(LOG_BITS, 1)), i32x4.shl(exponent, 23));
  const s = f32x4.div(minus(m, broadcast(LOG_TERMS, 1)), plus(m, broadcast(LOG_TERMS, 1)));
  const square = times(s, s);
  let series = plus(times(broadcast(LOG_TERMS, 6), square), broadcast(LOG_TERMS, 5));
  series = plus(times(series, square), broadcast(LOG_TERMS, 4));
  series = plus(times(series, square), broadcast(LOG_TERMS, 3));
  return plus(times(series, s), times(f32x4.convert_i32x4_s(exponent), broadcast(LOG_TERMS, 2)));
}

/** Circular Gaussian values of the given variance, by Box and Muller's method. */
// @inline
export function gaussian(key0: u32, key1: u32, counter0: v128, counter1: v128, variance: v128): void {
  threefry(key0, key1, counter0, counter1);
  const angle = word1;
  const radius = f32x4.sqrt(times(exponential(word0), variance));
  normalRe = times(radius, cosine(angle));
  normalIm = times(radius, sine(angle));
}
