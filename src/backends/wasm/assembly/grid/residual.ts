// The variance of what the band drops: over the rings of distance, a ring's power times |delta|^2 summed across it.
import { Ring } from "../../../../generated/assembly/records";
import { reserve } from "../heap";
import { addTo, broadcast, plus, times } from "../simd";
import { entry, links, table } from "../tables";
import { Link } from "./link";
import { grid, imaginaryAt, realAt } from "./rows";
import { lateSamplesOf, symbol } from "./symbol";

// @unmanaged
class Residual {
  ringPowers: usize;
  /** Of a row, in float64, so that a difference of two keeps a weak neighbour beside a strong one. */
  runningSums: usize;
}
const residual = changetype<Residual>(memory.data(offsetof<Residual>()));

export function openResidual(): void {
  residual.ringPowers = reserve(grid.rings << 2);
  residual.runningSums = reserve((grid.span + 1) << 3);
}

/** Sets each ring's power to the sum over a link's late taps of |c|^2 P. */
export function setRingPowers(link: Link): void {
  for (let ring = 0; ring < grid.rings; ring += 4) v128.store(residual.ringPowers + (ring << 2), f32x4.splat(0));
  for (let tap = link.taps - 1; tap >= 0 && lateSamplesOf(link.firstDelay + tap) > 0; tap--) {
    const re = load<f32>(link.gains + (tap << 3));
    const im = load<f32>(link.gains + (tap << 3), 4);
    const unit = table(
      grid.ringPowersAt + (symbol.timing.prefixClass * links.delays + link.firstDelay + tap) * grid.rings,
    );
    for (let at = 0; at < grid.rings << 2; at += 16) {
      addTo(residual.ringPowers + at, times(v128.load(unit + at), f32x4.splat(re * re + im * im)));
    }
  }
}

// @inline
export function powerAt(quad: usize): v128 {
  return plus(times(realAt(quad), realAt(quad)), times(imaginaryAt(quad), imaginaryAt(quad)));
}

// @inline
export function ringPower(ring: i32): v128 {
  return broadcast(residual.ringPowers, ring);
}

export function beginSums(powers: usize): void {
  let sum: f64 = 0;
  for (let position = 0; position < grid.span; position++) {
    sum += load<f32>(powers + (position << 2)) as f64;
    store<f64>(residual.runningSums + (position << 3), sum, 8);
  }
}

// @inline
function sumBetween(first: i32, last: i32): f64 {
  const end = max(0, min(last + 1, grid.span));
  return (
    load<f64>(residual.runningSums + (end << 3)) -
    load<f64>(residual.runningSums + (max(0, min(first, grid.span)) << 3))
  );
}

/** Adds to each position the sum, across one ring about it, of the row given to `beginSums`. */
export function addRingSums(target: usize, index: i32): void {
  const ring = entry<Ring>(grid.ringsAt, index);
  const size = grid.fftSize;
  const first = ring.first;
  const last = ring.last;
  const bothSides = first > 0 && 2 * first < size;
  for (let n = 0; n < grid.span; n++) {
    let sum = sumBetween(n + first, n + last) + sumBetween(n + first - size, n + last - size);
    if (bothSides) sum += sumBetween(n - last, n - first) + sumBetween(n - last + size, n - first + size);
    store<f32>(target + (n << 2), load<f32>(target + (n << 2)) + (sum as f32));
  }
}
