// The generators of src/dsp/random.ts, four lanes at a time.
// Work is done in short passes over a list of draws. One draw is a long chain of dependent steps, and a processor
// overlaps chains only when they are near each other.
import { cosine, sine } from "./phase";
import { addProduct, broadcast, minus, plus, times } from "./simd";

export const MAX_DRAWS = 64;
/** A draw is two vectors of words, a vector of variances, and the key's three words. The last word is the caller's. */
export const DRAW_BYTES: usize = 64;
export const draws = memory.data(MAX_DRAWS * 64, 64);

// @inline
export function setDraw(draw: usize, key0: u32, key1: u32, counter0: v128, counter1: v128): void {
  v128.store(draw, i32x4.add(counter0, i32x4.splat(key0)));
  v128.store(draw, i32x4.add(counter1, i32x4.splat(key1)), 16);
  store<u32>(draw, key0, 48);
  store<u32>(draw, key1, 52);
  store<u32>(draw, 0x1bd11bda ^ key0 ^ key1, 56);
}

// @inline
function mixRound(x1: v128, x0: v128, bits: i32): v128 {
  return v128.xor(v128.or(i32x4.shl(x1, bits), i32x4.shr_u(x1, 32 - bits)), x0);
}

/** Four rounds, and the key that follows them. */
// @inline
function fourRounds(end: usize, pass: i32, bits0: i32, bits1: i32, bits2: i32, bits3: i32): void {
  const number = i32x4.splat(pass);
  for (let draw = draws; draw < end; draw += DRAW_BYTES) {
    let x1 = v128.load(draw, 16);
    let x0 = i32x4.add(v128.load(draw), x1);
    x1 = mixRound(x1, x0, bits0);
    x0 = i32x4.add(x0, x1);
    x1 = mixRound(x1, x0, bits1);
    x0 = i32x4.add(x0, x1);
    x1 = mixRound(x1, x0, bits2);
    x0 = i32x4.add(x0, x1);
    x1 = i32x4.add(mixRound(x1, x0, bits3), i32x4.add(broadcast(draw, 12 + ((pass + 1) % 3)), number));
    x0 = i32x4.add(x0, broadcast(draw, 12 + (pass % 3)));
    if (pass === 3) {
      x0 = i32x4.add(x0, x1);
      x1 = mixRound(x1, x0, 17);
    }
    v128.store(draw, x0);
    v128.store(draw, x1, 16);
  }
}

/** Turns the counters of the draws before `end` into random words. */
export function threefry(end: usize): void {
  fourRounds(end, 1, 13, 15, 26, 6);
  fourRounds(end, 2, 17, 29, 16, 24);
  fourRounds(end, 3, 13, 15, 26, 6);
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
  let series = addProduct(broadcast(LOG_TERMS, 5), broadcast(LOG_TERMS, 6), square);
  series = addProduct(broadcast(LOG_TERMS, 4), series, square);
  series = addProduct(broadcast(LOG_TERMS, 3), series, square);
  return plus(times(series, s), times(f32x4.convert_i32x4_s(exponent), broadcast(LOG_TERMS, 2)));
}

/** Turns the draws before `end` into circular Gaussian values, real then imaginary, by Box and Muller's method. */
export function gaussians(end: usize): void {
  threefry(end);
  for (let draw = draws; draw < end; draw += DRAW_BYTES) {
    v128.store(draw, times(exponential(v128.load(draw)), v128.load(draw, 32)));
  }
  for (let draw = draws; draw < end; draw += DRAW_BYTES) {
    const radius = f32x4.sqrt(v128.load(draw));
    const angle = v128.load(draw, 16);
    const re = times(radius, cosine(angle));
    v128.store(draw, times(radius, sine(angle)), 16);
    v128.store(draw, re);
  }
}
