import { type Band, type Block, createEmulator, type Emulator, type ProcessOptions, type Scenario } from "latetap";
import { type Cell, groupOf, packedStartOf, type Sample } from "../messages";
import { carrierOf, withBand } from "./cell";

/** A side emulator that replays the live stream's gains under other settings. */
export class Replayer {
  private emulator?: Emulator;
  private fixed = "";

  async process(scenario: Scenario, tx: Float32Array, options: ProcessOptions): Promise<Block> {
    const fixed = JSON.stringify([
      scenario.carrier,
      scenario.direction,
      scenario.antennas,
      scenario.baseArray,
      scenario.userArray,
    ]);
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

/** The sample with only the picked user sending. In the downlink no user sends. */
export function alone(sample: Sample): Sample {
  const { cell, user, block } = sample;
  if (cell.direction === "downlink") return sample;
  const { starts, widths, txAntennas, txColumns, users, gainFloats, taps } = cell.layout;
  const [start, width, group] = [starts[user], widths[user], groupOf(cell, user)];
  const packed = packedStartOf(cell, user);
  const cut = (all: Float32Array | undefined, rowFloats: number, first: number, floats: number): Float32Array =>
    new Float32Array(((all?.length ?? 0) / rowFloats) * floats).map(
      (_, i) => all?.[Math.floor(i / floats) * rowFloats + first + (i % floats)] ?? 0,
    );
  const own = cut(block.gains, gainFloats, (user * gainFloats) / users, gainFloats / users);
  const scenario = {
    ...cell.scenario,
    users: [{ ...cell.scenario.users[group], count: 1, allocation: { start, width } }],
  };
  const layout = {
    ...cell.layout,
    starts: [start],
    widths: [width],
    packedColumns: width,
    txFloats: 2 * txAntennas * width,
  };
  return {
    ...sample,
    user: 0,
    cell: { ...cell, scenario, layout },
    tx: cut(sample.tx, 2 * txColumns, 2 * packed, 2 * width),
    block: { ...block, gains: cut(own, 2 * taps, 0, 2 * cell.groups[group].taps.length) },
  };
}

export const decibels = (power: number): number => 10 * Math.log10(power);
