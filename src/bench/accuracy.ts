import type { Scenario } from "../scenario/types.js";
import { computeTruth, type Truth } from "./truth.js";
import type { Implementation } from "./types.js";
import { ungrouped, withAccuracy } from "./workloads.js";

/** Truths by channel. One is slow to compute, and serves every band, accuracy and backend. */
export type Truths = Map<string, Truth>;

/** An implementation's signal-to-error ratio against the exact channel, on the same fading and without noise. */
export async function measureSerDb(
  { open, reallocates = false }: Implementation,
  scenario: Scenario,
  truths: Truths = new Map(),
): Promise<number | undefined> {
  const quiet = { ...ungrouped(scenario), snrDb: undefined };
  const runner = await open(quiet);
  try {
    if (!runner.receive) return undefined;
    const key = JSON.stringify([withAccuracy(quiet, 100), reallocates]);
    const truth = truths.get(key) ?? (await computeTruth(quiet, reallocates));
    truths.set(key, truth);
    const rx = truth.sample(await runner.receive(truth.tx));
    let [signal, error] = [0, 0];
    for (const [i, exact] of truth.values.entries()) {
      signal += exact ** 2;
      error += (rx[i] - exact) ** 2;
    }
    return 10 * Math.log10(signal / error);
  } finally {
    runner.close();
  }
}
