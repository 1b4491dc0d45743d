import { createEmulator, stageTimes } from "../emulator/emulator.js";
import type { EmulatorOptions, StreamItem } from "../emulator/types.js";
import type { Scenario } from "../scenario/types.js";
import type { Runner } from "./types.js";
import { randomGrid, reallocations, shapeOf } from "./workloads.js";

export interface ItemOptions {
  /** Results go to buffers that come round again. */
  reuse?: boolean;
  /** Every item gives every user other columns. */
  reallocate?: boolean;
  /** Every symbol brings its own gains. */
  supplyGains?: boolean;
}

/** The emulator through its public `stream`. `create` may be another build's. */
export async function openGrid(
  scenario: Scenario,
  options: EmulatorOptions,
  itemOptions: ItemOptions = {},
  create: typeof createEmulator = createEmulator,
): Promise<Runner> {
  const { txFloats, rxFloats, gainFloats, slotSymbols } = shapeOf(scenario);
  const schedule = itemOptions.reallocate ? reallocations(scenario) : [undefined];
  const emulator = await create(scenario, { ...options, onWarning() {} });
  let tx: Float32Array = new Float32Array();
  let gains: Float32Array | undefined;
  let spare: Float32Array[] = [];
  let sent = 0;
  const nextScenario = (): Scenario | undefined => schedule[sent++ % schedule.length];

  function* source(symbols: number, items: number): Generator<StreamItem> {
    for (let i = 0; i < items; i++) {
      const out = itemOptions.reuse ? (spare.pop() ?? new Float32Array(symbols * rxFloats)) : undefined;
      yield { tx, out, gains, scenario: nextScenario() };
    }
  }

  return {
    async run(symbols, items) {
      if (tx.length !== symbols * txFloats) [tx, spare] = [randomGrid(symbols * txFloats), []];
      if (itemOptions.supplyGains && gains?.length !== symbols * gainFloats) gains = randomGrid(symbols * gainFloats);
      const startMs = performance.now();
      let done = 0;
      for await (const block of emulator.stream(source(symbols, items))) {
        if (block.updateError) throw block.updateError;
        done += block.symbols;
        if (itemOptions.reuse) spare.push(block.rx);
      }
      return (1000 * done) / (performance.now() - startMs);
    },
    async receive(grid) {
      const slotFloats = slotSymbols * txFloats;
      const slots = Array.from({ length: Math.ceil(grid.length / slotFloats) }, (_, slot) => ({
        tx: grid.subarray(slot * slotFloats, (slot + 1) * slotFloats),
        scenario: nextScenario(),
      }));
      const rx = new Float32Array((grid.length / txFloats) * rxFloats);
      for await (const block of emulator.stream(slots)) rx.set(block.rx, block.firstSymbol * rxFloats);
      return rx;
    },
    stageSeconds: () => stageTimes(emulator),
    close: () => emulator.destroy(),
  };
}
