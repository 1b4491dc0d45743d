import { type Key, mix32, threefry } from "../dsp/random.js";
import { SINUSOIDS } from "../generated/records.js";

/**
 * One term of a tap's fading. Its phase after i segments is (phase + step × i) / 2^32 turns, so that integer
 * arithmetic keeps it exact at any time. A step of 2^30 is the maximum Doppler.
 */
export interface Sinusoid {
  readonly phase: number;
  readonly step: number;
}

export const MAX_DOPPLER_STEP = 2 ** 30;

/**
 * Sinusoid m arrives from the angle 2 pi (m + u) / 31. Even spacing gives each single link the Jakes spectrum.
 * u stays clear of 0, where Doppler shifts would coincide in pairs, and of 1/4, where they would be opposite in pairs
 * and tie I to Q.
 */
const OFFSET_RANGE = [0.05, 0.2];
/** u is drawn as 15 bits for the whole tap, plus 14 bits for each sinusoid. */
const DRAWS = 2 ** 15 + 2 ** 14;

/** By sinusoid: the step at the smallest u, and its change for each count of the draw. */
export const ARRIVALS: readonly { base: number; slope: number }[] = Array.from({ length: SINUSOIDS }, (_, m) => {
  const [low, high] = OFFSET_RANGE.map((u) => MAX_DOPPLER_STEP * Math.cos((2 * Math.PI * (m + u)) / SINUSOIDS));
  return { base: Math.round(low), slope: Math.round((high - low) / DRAWS) };
});

export function rayleighSinusoids(user: Key, rx: number, tx: number, row: number): Sinusoid[] {
  const [a, b] = threefry(user, (rx << 16) | tx, row);
  const mirror = a & 1 ? -1 : 1;
  return ARRIVALS.map(({ base, slope }, m) => {
    const phase = mix32((b + Math.imul(m, 0x9e3779b9)) ^ a);
    return { phase, step: mirror * (base + slope * ((a >>> 17) + (phase & 0x3fff))) };
  });
}

export function specularStep(dopplerFraction: number): number {
  return Math.round(dopplerFraction * MAX_DOPPLER_STEP);
}

/** A line of sight reaches all antennas with the same phase. */
export function specularSinusoid(user: Key, row: number, dopplerFraction: number): Sinusoid {
  return { phase: threefry(user, -1, row)[0], step: specularStep(dopplerFraction) };
}
