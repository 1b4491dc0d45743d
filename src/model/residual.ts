import type { GridChannel } from "../scenario/resolve.js";

/**
 * Distances from the diagonal, `first` to `last`, over which the dropped power is taken as even. Rings widen by a
 * quarter, so a few dozen cover any band, and each keeps its total power exactly.
 */
export interface Ring {
  readonly first: number;
  readonly last: number;
}

/** Empty unless `residual` is `noise` and the band drops something. */
export function droppedRings({ residual, band, carrier }: GridChannel): Ring[] {
  const rings: Ring[] = [];
  const half = carrier.fftSize / 2;
  for (let first = band + 1; residual === "noise" && first <= half; ) {
    // Distance N/2 stands alone, as it has one entry and not two.
    const last = first === half ? first : Math.min(first + Math.max(1, first >> 2), Math.ceil(half)) - 1;
    rings.push({ first, last });
    first = last + 1;
  }
  return rings;
}

/** The mean of |Phi|^2 over a ring, for a tap of unit power that is `lateSamples` late (equation 28, corrected). */
export function ringPower({ first, last }: Ring, lateSamples: number, fftSize: number): number {
  if (lateSamples <= 0) return 0;
  if (first === 0) return (lateSamples / fftSize) ** 2;
  let sum = 0;
  for (let distance = first; distance <= last; distance++) {
    const angle = (Math.PI * distance) / fftSize;
    sum += (Math.sin(angle * lateSamples) / (fftSize * Math.sin(angle))) ** 2;
  }
  return sum / (last - first + 1);
}
