// Cosine and sine of 32-bit phases, where 2^32 is one turn. Accurate to float32 rounding.
import { addProduct, broadcast, times } from "./simd";

// Minimax fits of sin(pi t / 2) / t and cos(pi t / 2) in t^2, for |t| <= 1.
const SINE = memory.data<f32>([1.57079629, -0.6459633599, 0.07968848053, -0.004672227904, 0.0001508205551]);
const COSINE = memory.data<f32>([1, -1.23369888, 0.2536532088, -0.02081396652, 0.0008596899829]);
const SCALE = memory.data<f32>([4.656612873077393e-10]);

/** The phase less the nearest half turn, in quarter turns. */
// @inline
function reduced(phase: v128): v128 {
  return times(f32x4.convert_i32x4_s(i32x4.shl(phase, 1)), broadcast(SCALE, 0));
}

/** The sign bit, where that half turn is an odd one. */
// @inline
function sign(phase: v128): v128 {
  return i32x4.shl(i32x4.shr_u(v128.xor(phase, i32x4.shl(phase, 1)), 31), 31);
}

// @inline
function polynomial(terms: usize, x: v128): v128 {
  let sum = addProduct(broadcast(terms, 3), broadcast(terms, 4), x);
  sum = addProduct(broadcast(terms, 2), sum, x);
  sum = addProduct(broadcast(terms, 1), sum, x);
  return addProduct(broadcast(terms, 0), sum, x);
}

// @inline
export function cosine(phase: v128): v128 {
  const t = reduced(phase);
  return v128.xor(polynomial(COSINE, times(t, t)), sign(phase));
}

// @inline
export function sine(phase: v128): v128 {
  const t = reduced(phase);
  return v128.xor(times(polynomial(SINE, times(t, t)), t), sign(phase));
}

/** Replaces each vector of phases, `stride` bytes apart, with its cosine and then its sine. */
// @inline
export function toPhasors(first: usize, end: usize, stride: usize): void {
  for (let at = first; at < end; at += stride) {
    const phase = v128.load(at);
    v128.store(at, cosine(phase));
    v128.store(at, sine(phase), 16);
  }
}

/** counts × (high + low), for a rate in fixed point. */
// @inline
export function phaseAt(counts: v128, high: i32, low: f32): v128 {
  const fine = i32x4.trunc_sat_f32x4_s(times(f32x4.convert_i32x4_s(counts), f32x4.splat(low)));
  return i32x4.add(i32x4.mul(counts, i32x4.splat(high)), fine);
}
