import { type Band, type Block, createEmulator, type Emulator, type ProcessOptions, type Scenario } from "latetap";
import type { Cell } from "../messages";
import { carrierOf, withBand } from "./cell";

/** A side emulator that replays the live stream's gains under other settings. */
export class Replayer {
  private emulator?: Emulator;
  private fixed = "";

  async process(scenario: Scenario, tx: Float32Array, options: ProcessOptions): Promise<Block> {
    const fixed = JSON.stringify([scenario.carrier, scenario.direction, scenario.antennas]);
    if (this.emulator && fixed === this.fixed) this.emulator.update(scenario);
    else {
      const emulator = await createEmulator(scenario, { backend: "wasm" });
      this.emulator?.destroy();
      [this.emulator, this.fixed] = [emulator, fixed];
    }
    return this.emulator.process(tx, options);
  }
}

/** The cell at a band, with every prefix at its shortest, so that a replay does not depend on its place in the pattern. */
export function replayOf({ scenario, prefixSamples, ici }: Cell, band: Band): Scenario {
  const carrier = { ...carrierOf(scenario), cyclicPrefix: prefixSamples };
  return withBand({ ...scenario, carrier, ici, residual: "drop" }, band);
}

export const decibels = (power: number): number => 10 * Math.log10(power);
