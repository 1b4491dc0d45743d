import type { Scenario } from "../scenario/types.js";
import { openGrid } from "./grid.js";
import type { Implementation, Runner } from "./types.js";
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

/** An implementation's signal-to-error ratio against the most exact grid model, on the same fading and without noise. */
export async function measureSerDb(
  { open, reallocates }: Implementation,
  scenario: Scenario,
): Promise<number | undefined> {
  const quiet = { ...scenario, snrDb: undefined };
  const { users, txFloats, rxFloats, slotSymbols } = shapeOf(scenario);
  const least = reallocates ? slotSymbols + 2 : 4;
  const symbols = Math.min(280, Math.max(least, Math.ceil(USER_SYMBOLS / users)));
  const tx = randomGrid(symbols * txFloats);
  const rx = await receiveOnce(open(quiet), tx);
  const best = openGrid({ ...quiet, band: "full", ici: true }, { backend: "wasm" }, { reallocate: reallocates });
  const exact = await receiveOnce(best, tx);
  if (!rx || !exact) return undefined;
  let [signal, error] = [0, 0];
  // The first symbol follows silence, and the last has none after it for a fractional delay to look ahead to.
  for (let i = rxFloats; i < (symbols - 1) * rxFloats; i++) {
    signal += exact[i] ** 2;
    error += (rx[i] - exact[i]) ** 2;
  }
  return 10 * Math.log10(signal / error);
}
