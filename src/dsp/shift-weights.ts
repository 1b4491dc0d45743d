import { HermitianBand } from "./cholesky.js";

/** Keeps the weights small where the frequencies are too close together to fix them all. */
const RIDGE = 4e-13;

/** A frequency in cycles for each step of the samples, its weight in the fit, and a factor that the samples carry. */
export interface FitFrequency {
  readonly cycles: number;
  readonly weight: number;
  readonly scale: number;
}

/**
 * Real weights h that make sum_p h_p scale exp(j 2 pi f p), over p from 0 to `count` - 1, the least-squares match
 * for exp(j 2 pi f at), at each of ±f. The result gives them for any `at`.
 */
export function shiftWeights(count: number, frequencies: readonly FitFrequency[]): (at: number) => number[] {
  const sum = (distance: number, power: number): number => {
    let total = 0;
    for (const { cycles, weight, scale } of frequencies)
      total += weight * scale ** power * Math.cos(2 * Math.PI * cycles * distance);
    return total;
  };
  const byDistance = Array.from({ length: count }, (_, distance) => sum(distance, 2));
  byDistance[0] *= 1 + RIDGE;
  const gram = new HermitianBand(count);
  for (let i = 0; i < count; i++) for (let j = 0; j <= i; j++) gram.values[gram.row(i) + 2 * j] = byDistance[i - j];
  gram.factorise();
  const solution = new Float64Array(2 * count);
  return (at) => {
    for (let p = 0; p < count; p++) solution[2 * p] = sum(p - at, 1);
    gram.solve(solution);
    return byDistance.map((_, p) => solution[2 * p]);
  };
}
