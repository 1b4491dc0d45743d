import { type Key, mix32, seedKey, threefry, WEYL_STEP } from "../dsp/random.js";
import { createEmulatorBy, type GridEmulator } from "../emulator/emulator.js";
import type { EmulatorOptions } from "../emulator/types.js";
import type { Scenario } from "../scenario/types.js";

/** The seed of one of an experiment's independent draws. Neighbouring seeds share none. */
export function drawSeed(seed: number, draw: number): number {
  const [low, high] = threefry(seedKey(seed), draw >>> 0, 0x100 + Math.floor(draw / 2 ** 32));
  return low + (high >>> 11) * 2 ** 32;
}

export const dataKey = (seed: number): Key => threefry(seedKey(seed), 0, 0xff);

/** Random 32-bit words for an experiment's data, unrelated to the fading and noise of the same seed. */
export function randomWords(seed: number): () => number {
  const [start, mask] = dataKey(seed);
  let counter = start | 0;
  return () => {
    counter = (counter + WEYL_STEP) | 0;
    return mix32(mix32(counter) ^ mask);
  };
}

export function randomUniform(seed: number): () => number {
  const word = randomWords(seed);
  return () => word() / 2 ** 32;
}

export async function withEmulator<T>(
  scenario: Scenario,
  options: EmulatorOptions,
  job: (emulator: GridEmulator) => Promise<T>,
): Promise<T> {
  const emulator = await createEmulatorBy(undefined, scenario, options);
  try {
    return await job(emulator);
  } finally {
    emulator.destroy();
  }
}
