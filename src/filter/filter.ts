import { checkFinite, checkFloats, countRows } from "../checks/arrays.js";
import { InputError } from "../checks/errors.js";
import { LIMITS } from "../checks/limits.js";
import { checkOptions } from "../checks/options.js";
import { whole } from "../checks/values.js";
import { type LineShape, lineShapeOf } from "../model/delay-line.js";
import { checkReceived, EarlyLevelCheck, isLoud, occupancyOf } from "../model/levels.js";
import { checkMemory, filterMemoryBytes } from "../model/memory.js";
import { makePlan, type Plan } from "../model/plan.js";
import { allocateResult } from "../platform/allocate.js";
import { pipeline } from "../runtime/pipeline.js";
import { Supervised } from "../runtime/supervised.js";
import { Supervisor } from "../runtime/supervisor.js";
import { type Channel, resolveTimeChannel } from "../scenario/resolve.js";
import { slipWarnings } from "../scenario/slips.js";
import type { Scenario } from "../scenario/types.js";
import type { Filter, FilterOptions } from "./types.js";

/** The state of a filtering run: its place in time, and the input that later outputs still need. */
class DelayLine extends Supervised implements Filter {
  readonly sampleRateHz: number;
  readonly inputChannels: number;
  readonly outputChannels: number;
  readonly lookaheadSamples: number;
  private readonly shape: LineShape;
  /** Input from `shape.before` samples before the next output on. */
  private history: Float32Array;
  private flushed = false;
  /** Large input stays in the delay line, so this never goes back. */
  private mayOverflow = false;

  constructor(
    private readonly plan: Plan<Channel>,
    supervisor: Supervisor,
    private nextSample: number,
    private readonly levels: EarlyLevelCheck,
  ) {
    super(supervisor);
    this.shape = lineShapeOf(plan.channel);
    this.sampleRateHz = plan.channel.sampleRateHz;
    this.inputChannels = this.shape.inputChannels;
    this.outputChannels = this.shape.outputChannels;
    this.lookaheadSamples = this.shape.after;
    this.history = new Float32Array(2 * this.inputChannels * this.shape.before);
    this.warnOfNew(slipWarnings(plan.channel));
  }

  async process(samples: Float32Array): Promise<Float32Array> {
    return this.submit(samples, true);
  }

  async flush(): Promise<Float32Array> {
    const rest = this.submit(new Float32Array(2 * this.inputChannels * this.shape.after));
    this.flushed = true;
    return rest;
  }

  async *stream(
    source: Iterable<Float32Array> | AsyncIterable<Float32Array>,
  ): AsyncGenerator<Float32Array, void, undefined> {
    const stages = {
      depth: () => this.depth,
      waitMs: () => 0,
      submit: (samples: Float32Array) => this.submit(samples),
    };
    yield* pipeline(source, stages, undefined);
    const rest = await this.flush();
    if (rest.length > 0) yield rest;
  }

  private submit(samples: Float32Array, isAwaited = false): Promise<Float32Array> {
    this.supervisor.checkAlive();
    if (this.flushed) throw new InputError("This filter's input was ended by flush. Create another, with firstSample.");
    const { plan, history, nextSample: firstSample } = this;
    const { before, after } = this.shape;
    const [inputFloats, outputFloats] = [2 * this.inputChannels, 2 * this.outputChannels];
    const axes = [["channel", this.inputChannels]] as const;
    checkFloats(samples, "The waveform");
    const held = history.length / inputFloats - before;
    const count = Math.max(0, held + countRows(samples, "The waveform", "sample", axes) - after);
    const isLarge = checkFinite(samples, "The waveform", "sample", firstSample + held, axes);
    checkMemory(4 * count * outputFloats, `The output of ${count} samples`, "Send fewer samples in each call.");
    this.mayOverflow ||= isLarge || isLoud(plan.channel);
    const levelWarning = this.levels.check(plan.channel, samples);
    if (levelWarning) this.supervisor.warn(levelWarning);

    const input = new Float32Array(history.length + samples.length);
    input.set(history);
    input.set(samples, history.length);
    const output = allocateResult(count * outputFloats);
    this.history = input.subarray(count * inputFloats);
    this.nextSample += count;
    const run = this.dispatcher.run({
      rows: count,
      maxRows: (backend) => backend.maxSamples(plan),
      run: (backend, from, to) =>
        backend.filter({
          plan,
          firstSample: firstSample + from,
          samples: to - from,
          input: input.subarray(from * inputFloats, (before + to + after) * inputFloats),
          output: output.subarray(from * outputFloats, to * outputFloats),
          awaitedRows: isAwaited ? count : undefined,
        }),
    });
    const done = this.inOrder([run], output);
    return this.mayOverflow ? done.then(checkReceived) : done;
  }
}

/**
 * Starts the channel in the time domain: y[n] = sum_l c_l(n) x(n - d_l) + noise, with the gains that `createEmulator`
 * gives. Waveforms are [sample, channel], as interleaved complex float32. Call `destroy` when done.
 *
 * @throws InputError for a bad scenario or option, an unknown sample rate, or a scenario that needs too much memory.
 * @throws Error when `backend: "webgpu"` finds no adapter.
 */
export async function createFilter(scenario: Scenario, options: FilterOptions = {}): Promise<Filter> {
  checkOptions(options, "createFilter");
  const channel = resolveTimeChannel(scenario, options);
  checkMemory(filterMemoryBytes(channel), "This scenario", "Use fewer users, antennas or taps, or shorter delays.");
  const firstSample = whole(options.firstSample ?? 0, ["firstSample"], 0, LIMITS.sample);
  const levels = new EarlyLevelCheck(occupancyOf(scenario, channel));
  return new DelayLine(makePlan(channel), await Supervisor.start(options), firstSample, levels);
}
