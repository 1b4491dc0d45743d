import type { Scenario } from "../scenario/types.js";
import { createEmulator } from "../stream/emulator.js";
import type { EmulatorOptions, StreamItem } from "../stream/types.js";
import type { Runner } from "./types.js";
import { randomGrid } from "./workloads.js";

/** The emulator through its public `stream`. With `reuse`, results go to buffers that come round again. */
export async function openGrid(scenario: Scenario, options: EmulatorOptions, reuse = false): Promise<Runner> {
  const emulator = await createEmulator(scenario, options);
  const { txFloats, rxFloats } = emulator.layout;
  let tx: Float32Array = new Float32Array();
  let spare: Float32Array[] = [];

  function* source(symbols: number, items: number): Generator<StreamItem> {
    for (let i = 0; i < items; i++) {
      yield reuse ? { tx, out: spare.pop() ?? new Float32Array(symbols * rxFloats) } : { tx };
    }
  }

  return {
    async run(symbols, items) {
      if (tx.length !== symbols * txFloats) [tx, spare] = [randomGrid(symbols * txFloats), []];
      const startMs = performance.now();
      let done = 0;
      for await (const block of emulator.stream(source(symbols, items))) {
        done += block.symbols;
        if (reuse) spare.push(block.rx);
      }
      return (1000 * done) / (performance.now() - startMs);
    },
    receive: async (grid) => (await emulator.process(grid)).rx,
    close: () => emulator.destroy(),
  };
}
