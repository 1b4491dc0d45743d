import { createFilter } from "../filter/filter.js";
import { Modem } from "../ofdm/modem.js";
import { resolveScenario } from "../scenario/resolve.js";
import type { Scenario } from "../scenario/types.js";
import { createDelayLineBaseline, type DelayLineBaseline } from "./baseline/delay-line.js";
import type { BackendChoice, Runner } from "./types.js";
import { randomGrid } from "./workloads.js";

/** Calls in flight, so that a GPU overlaps its copies here as it does in `stream`. */
const DEPTH = { wasm: 1, webgpu: 3 };

/** An uplink has one FFT for each receive antenna, which is nothing beside the users' delay lines. */
async function openUplink(scenario: Scenario, options: BackendChoice, receiver: Modem): Promise<DelayLineBaseline> {
  const filter = await createFilter(scenario, options);
  let nextSymbol = 0;
  return {
    async process(waveform, symbols) {
      const first = nextSymbol;
      nextSymbol += symbols;
      const output = await filter.process(waveform);
      // The first call comes back short by the look-ahead, which spoils its last symbol and shifts later windows.
      const whole = new Float32Array(2 * receiver.channels * receiver.samplesIn(first, symbols));
      whole.set(output);
      return receiver.demodulate(whole, first);
    },
    destroy: () => filter.destroy(),
  };
}

/** The same channel in the time domain, from a ready waveform to the received grid. */
export async function openDelayLine(scenario: Scenario, options: BackendChoice): Promise<Runner> {
  const resolved = resolveScenario(scenario);
  const transmitter = new Modem(resolved, { side: "transmitter" });
  const line =
    resolved.channel.direction === "uplink"
      ? await openUplink(scenario, options, new Modem(resolved, { side: "receiver" }))
      : await createDelayLineBaseline(scenario, options);
  const floatsIn = (first: number, symbols: number): number =>
    2 * transmitter.channels * transmitter.samplesIn(first, symbols);
  let samples: Float32Array = new Float32Array();
  let nextSymbol = 0;

  return {
    async run(symbols, items) {
      // Work does not depend on the values, so any will do. No prefix is as long as a symbol.
      if (samples.length < floatsIn(0, symbols + 1)) samples = randomGrid(floatsIn(0, symbols + 1));
      let left = items;
      const send = async (): Promise<void> => {
        while (left-- > 0) {
          const waveform = samples.subarray(0, floatsIn(nextSymbol, symbols));
          nextSymbol += symbols;
          await line.process(waveform, symbols);
        }
      };
      const startMs = performance.now();
      await Promise.all(Array.from({ length: DEPTH[options.backend] }, send));
      return (1000 * symbols * items) / (performance.now() - startMs);
    },
    receive: (tx) => line.process(transmitter.modulate(tx, 0), tx.length / transmitter.gridFloats),
    close: () => line.destroy(),
  };
}
