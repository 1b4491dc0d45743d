// Without its sign, a float's bits rise with its magnitude, with infinity and NaN on top.

/** Whether the floats in the first `bytes` of the memory, a multiple of 64, have magnitudes within `limitBits`. */
export function allWithin(bytes: usize, limitBits: u32): bool {
  const magnitude = i32x4.splat(0x7fffffff);
  let a = i32x4.splat(0);
  let b = a;
  for (let at: usize = 0; at < bytes; at += 64) {
    a = i32x4.max_u(a, i32x4.max_u(v128.and(v128.load(at), magnitude), v128.and(v128.load(at, 16), magnitude)));
    b = i32x4.max_u(b, i32x4.max_u(v128.and(v128.load(at, 32), magnitude), v128.and(v128.load(at, 48), magnitude)));
  }
  return !v128.any_true(i32x4.gt_u(i32x4.max_u(a, b), i32x4.splat(limitBits)));
}
