import type { Scenario } from "../scenario/types.js";
import { openGrid } from "./grid.js";
import type { Runner } from "./types.js";
import { randomGrid, shapeOf } from "./workloads.js";

/** Users times symbols in a comparison. */
const USER_SYMBOLS = 800;

async function receiveOnce(opening: Promise<Runner>, tx: Float32Array): Promise<Float32Array | undefined> {
  const runner = await opening;
  try {
    return await runner.receive?.(tx);
  } finally {
    runner.close();
  }
}

export type AccuracyMeter = (open: (scenario: Scenario) => Promise<Runner>) => Promise<number | undefined>;

/** Measures implementations of one scenario against the most exact model, on the same fading and without noise. */
export async function accuracyMeter(scenario: Scenario): Promise<AccuracyMeter> {
  const quiet = { ...scenario, snrDb: undefined };
  const { users, txFloats, rxFloats } = shapeOf(scenario);
  const symbols = Math.min(280, Math.max(4, Math.ceil(USER_SYMBOLS / users)));
  const tx = randomGrid(symbols * txFloats);
  const exact = await receiveOnce(openGrid({ ...quiet, band: "full", ici: true }, { backend: "wasm" }), tx);

  return async (open) => {
    const rx = await receiveOnce(open(quiet), tx);
    if (!rx || !exact) return undefined;
    let [signal, error] = [0, 0];
    // The first symbol follows silence, and the last has none after it for a fractional delay to look ahead to.
    for (let i = rxFloats; i < (symbols - 1) * rxFloats; i++) {
      signal += exact[i] ** 2;
      error += (rx[i] - exact[i]) ** 2;
    }
    return 10 * Math.log10(signal / error);
  };
}
