// Whole edges, for every delay j of a bank at once. With z the signal that it reads and b its base,
//   B_j[n] = sum_t z(t - j) w^(n t), for t from 0 to j - b - 1, or minus that for t from j - b to -1,
// so B_(j+1) = z(-j - 1) + w^n B_j, and B_b = 0. The uplink runs the transpose.
// Entries lie as [coarse point, delay]. Each pass takes two points, whose chains of steps then overlap.
import { Bank } from "../../../../generated/assembly/records";
import { addProduct, lessProduct, minus, plus, productIm, productRe } from "../simd";
import { table } from "../tables";
import { add, at, clusters, im, prefixLanes, re, set } from "./lanes";

/** b in each lane. An echo's edges start where the anchor's interference ends, or the prefix. */
// @inline
export function baseLanes(bank: Bank): v128 {
  const anchor = i32x4.splat(bank.anchor);
  return i32x4.min_s(bank.echo ? i32x4.max_s(anchor, prefixLanes()) : anchor, i32x4.splat(bank.last));
}

// @inline
export function leastLane(a: v128): i32 {
  return min(
    min(i32x4.extract_lane(a, 0), i32x4.extract_lane(a, 1)),
    min(i32x4.extract_lane(a, 2), i32x4.extract_lane(a, 3)),
  );
}

// @inline
export function greatestLane(a: v128): i32 {
  return -leastLane(i32x4.neg(a));
}

/** Bytes for one antenna, with a spare point for the last pair. */
// @inline
export function bankBytes(): usize {
  return ((clusters.coarsePoints + 1) * clusters.bankEntries) << 5;
}

// @inline
function turnRe(point: i32): v128 {
  return v128.load32_splat(table(clusters.turnsAt) + (point << 3));
}

// @inline
function turnIm(point: i32, conjugate: bool): v128 {
  const part = v128.load32_splat(table(clusters.turnsAt) + (point << 3), 4);
  return conjugate ? f32x4.neg(part) : part;
}

/** Steps up from B = 0 at `entry`, through `count` inputs. The first `overlap` results add to what is there. */
export function sumUp(entry: usize, inputs: usize, count: i32, overlap: i32): void {
  const stride = (clusters.bankEntries as usize) << 5;
  const end = at(inputs, count);
  const overlapEnd = at(inputs, overlap);
  for (let point = 0; point < clusters.coarsePoints; point += 2, entry += 2 * stride) {
    const aRe = turnRe(point);
    const aIm = turnIm(point, false);
    const bRe = turnRe(point + 1);
    const bIm = turnIm(point + 1, false);
    let re0 = f32x4.splat(0);
    let im0 = re0;
    let re1 = re0;
    let im1 = re0;
    for (let input = inputs, target = entry + 32; input < end; input += 32, target += 32) {
      const next0 = lessProduct(addProduct(re(input), re0, aRe), im0, aIm);
      im0 = addProduct(addProduct(im(input), re0, aIm), im0, aRe);
      re0 = next0;
      const next1 = lessProduct(addProduct(re(input), re1, bRe), im1, bIm);
      im1 = addProduct(addProduct(im(input), re1, bIm), im1, bRe);
      re1 = next1;
      if (input < overlapEnd) {
        add(target, re0, im0);
        add(target + stride, re1, im1);
      } else {
        set(target, re0, im0);
        set(target + stride, re1, im1);
      }
    }
  }
}

/** Sets `entry` to 0 and steps down from it: B_j = w^(-n) (B_(j+1) - z(-j - 1)). Inputs are in the order of the steps. */
export function sumDown(entry: usize, inputs: usize, count: i32): void {
  const stride = (clusters.bankEntries as usize) << 5;
  const end = at(inputs, count);
  for (let point = 0; point < clusters.coarsePoints; point += 2, entry += 2 * stride) {
    const aRe = turnRe(point);
    const aIm = turnIm(point, true);
    const bRe = turnRe(point + 1);
    const bIm = turnIm(point + 1, true);
    let re0 = f32x4.splat(0);
    let im0 = re0;
    let re1 = re0;
    let im1 = re0;
    set(entry, re0, im0);
    set(entry + stride, re1, im1);
    for (let input = inputs, target = entry - 32; input < end; input += 32, target -= 32) {
      const rest0 = minus(re0, re(input));
      const rest1 = minus(re1, re(input));
      re0 = productRe(rest0, minus(im0, im(input)), aRe, aIm);
      im0 = productIm(rest0, minus(im0, im(input)), aRe, aIm);
      re1 = productRe(rest1, minus(im1, im(input)), bRe, bIm);
      im1 = productIm(rest1, minus(im1, im(input)), bRe, bIm);
      set(target, re0, im0);
      set(target + stride, re1, im1);
    }
  }
}

// @inline
function sumPairs(sums: usize, entry: usize, count: i32, up: bool): void {
  const stride = (clusters.bankEntries as usize) << 5;
  const end = at(sums, count);
  for (let point = 0; point < clusters.coarsePoints; point += 2, entry += 2 * stride) {
    const aRe = turnRe(point);
    const aIm = turnIm(point, up);
    const bRe = turnRe(point + 1);
    const bIm = turnIm(point + 1, up);
    let re0 = f32x4.splat(0);
    let im0 = re0;
    let re1 = re0;
    let im1 = re0;
    for (let sum = sums, source = entry; sum < end; sum += 32, source += up ? 32 : -32) {
      const before0 = up ? re0 : plus(re0, re(source));
      const before1 = up ? re1 : plus(re1, re(source + stride));
      if (up) {
        re0 = lessProduct(addProduct(re(source), before0, aRe), im0, aIm);
        im0 = addProduct(addProduct(im(source), before0, aIm), im0, aRe);
        re1 = lessProduct(addProduct(re(source + stride), before1, bRe), im1, bIm);
        im1 = addProduct(addProduct(im(source + stride), before1, bIm), im1, bRe);
      } else {
        re0 = productRe(before0, plus(im0, im(source)), aRe, aIm);
        im0 = productIm(before0, plus(im0, im(source)), aRe, aIm);
        re1 = productRe(before1, plus(im1, im(source + stride)), bRe, bIm);
        im1 = productIm(before1, plus(im1, im(source + stride)), bRe, bIm);
      }
      add(sum, plus(re0, re1), plus(im0, im1));
    }
  }
}

/**
 * The transposes. Going down from `entry`, sums[i] += S after S = w^n (S + U); going up, S = U + w^(-n) S.
 * `sums` is in the order of the steps. The spare point holds zeros.
 */
export function sumOverPoints(sums: usize, entry: usize, count: i32, up: bool): void {
  if (up) sumPairs(sums, entry, count, true);
  else sumPairs(sums, entry, count, false);
}
