import { expect } from "vitest";

/** A seeded generator for tests, unrelated to the product's (mulberry32). */
export function seeded(seed: number) {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  const uniform = () => {
    state = (state + 0x6d2b79f5) | 0;
    let t = Math.imul(state ^ (state >>> 15), 1 | state);
    t = (t + Math.imul(t ^ (t >>> 7), 61 | t)) ^ t;
    return ((t ^ (t >>> 14)) >>> 0) / 2 ** 32;
  };
  const whole = (min: number, max: number) => min + Math.floor(uniform() * (max - min + 1));
  const normal = () => Math.sqrt(-2 * Math.log(1 - uniform())) * Math.cos(2 * Math.PI * uniform());
  return {
    uniform,
    whole,
    normal,
    pick: <T>(choices: readonly T[]) => choices[whole(0, choices.length - 1)],
    /** Interleaved complex Gaussian values of unit power. */
    gaussian: (floats: number) => new Float32Array(floats).map(() => normal() * Math.SQRT1_2),
    /** Interleaved unit QPSK. */
    qpsk: (floats: number) => new Float32Array(floats).map(() => (uniform() < 0.5 ? -Math.SQRT1_2 : Math.SQRT1_2)),
  };
}

export type Random = ReturnType<typeof seeded>;

/** Signal-to-error ratio in dB. */
export function serDb(actual: ArrayLike<number>, expected: ArrayLike<number>) {
  expect(actual.length).toBe(expected.length);
  let signal = 0;
  let error = 0;
  for (let i = 0; i < expected.length; i++) {
    signal += expected[i] ** 2;
    error += (actual[i] - expected[i]) ** 2;
  }
  return 10 * Math.log10(signal / error);
}

export function concat(parts: readonly Float32Array[]) {
  const all = new Float32Array(parts.reduce((sum, part) => sum + part.length, 0));
  let at = 0;
  for (const part of parts) {
    all.set(part, at);
    at += part.length;
  }
  return all;
}
