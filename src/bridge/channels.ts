// The calls that reach one emulator or one filter.
import { LIMITS } from "../checks/limits.js";
import { createEmulator } from "../emulator/emulator.js";
import type { Emulator, EmulatorOptions, ProcessOptions } from "../emulator/types.js";
import { type DelayLine, startDelayLine } from "../filter/filter.js";
import type { FilterOptions } from "../filter/types.js";
import { resolveScenario, resolveTimeChannel } from "../scenario/resolve.js";
import { type Arrays, roomFor } from "./frames.js";
import { openScenario, type Sent } from "./scenarios.js";

export interface Reply {
  readonly result: object;
  readonly arrays?: Arrays;
}

const NONE = new Float32Array();

export class EmulatorCalls {
  constructor(private readonly emulator: Emulator) {}

  static async open(
    sent: Sent & { options: EmulatorOptions },
    onWarning: (message: string) => void,
  ): Promise<EmulatorCalls> {
    const file = await openScenario(sent);
    file.check(resolveScenario);
    return new EmulatorCalls(await createEmulator(file.scenario, { ...sent.options, onWarning }));
  }

  describe(): Reply {
    const { backend, fallbackReason, layout, nextSymbol } = this.emulator;
    return { result: { backend, fallbackReason, layout, nextSymbol } };
  }

  async update(sent: Sent): Promise<Reply> {
    (await openScenario(sent)).check((scenario) => this.emulator.update(scenario));
    return this.describe();
  }

  async process({ wantCsi, wantGains }: ProcessOptions, { tx = NONE, ...supplied }: Arrays): Promise<Reply> {
    const { emulator } = this;
    const floats = Math.floor(tx.length / emulator.layout.txFloats) * emulator.layout.rxFloats;
    const out = 4 * floats <= LIMITS.memoryBytes ? roomFor("rx", floats) : undefined;
    const { rx, csi, gains, gainSlopes, firstSymbol } = await emulator.process(tx, {
      wantCsi,
      wantGains,
      ...supplied,
      out,
    });
    const { backend, fallbackReason, nextSymbol } = emulator;
    return { result: { firstSymbol, backend, fallbackReason, nextSymbol }, arrays: { rx, csi, gains, gainSlopes } };
  }
}

export class FilterCalls {
  private constructor(private readonly filter: DelayLine) {}

  static async open(
    sent: Sent & { options: FilterOptions },
    onWarning: (message: string) => void,
  ): Promise<FilterCalls> {
    const [file, options] = [await openScenario(sent), { ...sent.options, onWarning }];
    file.check((scenario) => resolveTimeChannel(scenario, options));
    return new FilterCalls(await startDelayLine(file.scenario, options));
  }

  describe(): Reply {
    const { backend, sampleRateHz, inputChannels, outputChannels, lookaheadSamples } = this.filter;
    return { result: { backend, sampleRateHz, inputChannels, outputChannels, lookaheadSamples } };
  }

  async update(sent: Sent): Promise<Reply> {
    const file = await openScenario(sent);
    file.check((scenario) => this.filter.update(scenario));
    return this.describe();
  }

  async process(_: object, { samples = NONE }: Arrays): Promise<Reply> {
    return { ...this.describe(), arrays: { samples: await this.filter.process(samples) } };
  }

  /** Input may follow, with the fading further on and an empty delay line. */
  async flush(): Promise<Reply> {
    const samples = await this.filter.flush();
    this.filter.restart();
    return { ...this.describe(), arrays: { samples } };
  }
}
