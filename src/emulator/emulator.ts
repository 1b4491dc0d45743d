import { shortfallOf } from "../backends/packed/prediction.js";
import { sourceOf, workOf } from "../backends/packed/work.js";
import type { Batch, MethodName } from "../backends/types.js";
import { InputError } from "../checks/errors.js";
import { LIMITS } from "../checks/limits.js";
import { checkOptions } from "../checks/options.js";
import { whole } from "../checks/values.js";
import { type Layout, layoutOf } from "../model/layout.js";
import { checkReceived, EarlyLevelCheck, isLoud } from "../model/levels.js";
import { checkMemory, memoryBytes } from "../model/memory.js";
import { makePlan, type Plan } from "../model/plan.js";
import { symbolStartSample } from "../model/timing.js";
import { Pacer } from "../runtime/pacer.js";
import { Supervised } from "../runtime/supervised.js";
import { Supervisor } from "../runtime/supervisor.js";
import type { StreamStats } from "../runtime/types.js";
import { type GridChannel, type ResolvedScenario, resolveScenario } from "../scenario/resolve.js";
import { slipWarnings } from "../scenario/slips.js";
import type { Scenario } from "../scenario/types.js";
import { handOver, type LastSymbol } from "./handover.js";
import { checkRequest } from "./request.js";
import { sliceBatch } from "./slice.js";
import { streamBlocks } from "./stream.js";
import type { Block, Emulator, EmulatorOptions, ProcessOptions, StreamOptions, StreamSource } from "./types.js";

function resolveWithin(scenario: Scenario, previous?: ResolvedScenario): ResolvedScenario {
  const resolved = resolveScenario(scenario, previous);
  checkMemory(
    memoryBytes(resolved),
    "This scenario",
    "Use fewer users, antennas, taps or columns, or split the users between runs.",
  );
  return resolved;
}

/** The previous symbol and the sample clock have no meaning across a change of these. */
function checkSameGrid(now: GridChannel, next: GridChannel): void {
  const fixedParts = ({ carrier, direction, txAntennas, rxAntennas }: GridChannel): Record<string, unknown> => ({
    direction,
    "antennas.tx": txAntennas,
    "antennas.rx": rxAntennas,
    ...Object.fromEntries(
      (["fftSize", "subcarriers", "cyclicPrefix", "spacingHz", "dc", "phaseCompensation"] as const).map((key) => [
        `carrier.${key}`,
        carrier[key],
      ]),
    ),
    "carrier.frequencyHz": carrier.phaseCompensation ? carrier.frequencyHz : undefined,
  });
  const after = fixedParts(next);
  for (const [field, value] of Object.entries(fixedParts(now))) {
    if (String(value) === String(after[field])) continue;
    throw new InputError(
      `an update cannot change it from ${value} to ${after[field]}. Create a new emulator.`,
      field.split("."),
    );
  }
}

/** All the state of a run: its scenario, its place in time and its last symbol. Backends hold none. */
class GridEmulator extends Supervised implements Emulator {
  layout: Layout;
  nextSymbol: number;
  private plan: Plan;
  private last: LastSymbol | undefined;
  private pacer = new Pacer(false);
  private readonly levels = new EarlyLevelCheck();
  private mightOverflow = false;
  private lastShortfall: string | undefined;

  constructor(
    private scenario: ResolvedScenario,
    supervisor: Supervisor,
    firstSymbol: number,
    private readonly batchSymbols: number,
    private readonly method: MethodName | undefined,
  ) {
    super(supervisor);
    this.layout = layoutOf(scenario);
    this.plan = makePlan(scenario.channel);
    this.nextSymbol = firstSymbol;
    this.warnOfNew(slipWarnings(scenario.channel));
    this.checkAccuracy({ plan: this.plan, placement: scenario, tails: undefined, supplied: undefined, method });
  }

  get stats(): StreamStats {
    return this.pacer.stats;
  }

  async process(tx: Float32Array, options: ProcessOptions = {}): Promise<Block> {
    checkOptions(options, "process");
    return this.submit(tx, options);
  }

  stream(source: StreamSource, options: StreamOptions = {}): AsyncGenerator<Block, void, undefined> {
    checkOptions(options, "stream");
    this.pacer = new Pacer(options.realtime ?? false);
    return streamBlocks(this, source, this.pacer, options.signal);
  }

  update(scenario: Scenario): void {
    this.supervisor.checkAlive();
    const next = resolveWithin(scenario, this.scenario);
    if (next.channel !== this.scenario.channel) {
      checkSameGrid(this.scenario.channel, next.channel);
      // Phases carry on from the last symbol sent, so updates that were overtaken leave no trace.
      const sample = symbolStartSample(next.channel.carrier, this.nextSymbol);
      this.plan = makePlan(next.channel, this.last && { plan: this.last.plan, sample });
      this.warnOfNew(slipWarnings(next.channel));
    }
    this.scenario = next;
    this.layout = layoutOf(next);
  }

  warn(message: string): void {
    this.supervisor.warn(message);
  }

  airMs(firstSymbol: number, symbols: number): number {
    const { carrier } = this.scenario.channel;
    const samples = symbolStartSample(carrier, firstSymbol + symbols) - symbolStartSample(carrier, firstSymbol);
    return (1000 * samples) / carrier.sampleRateHz;
  }

  /** Fixes the call's symbols and scenario at once, so later calls and updates cannot overtake it. */
  submit(input: Float32Array, options: ProcessOptions): Promise<Block> {
    this.supervisor.checkAlive();
    const { plan, scenario: placement, layout } = this;
    const { tx, supplied, isLarge, block, rx } = checkRequest(
      input,
      options,
      layout,
      plan.channel.ici,
      this.nextSymbol,
    );
    const { firstSymbol, symbols, csi, gains, gainSlopes } = block;
    const runs: Promise<void>[] = [];
    if (symbols > 0) {
      const levelWarning = this.levels.check(plan.channel, tx, supplied?.values);
      if (levelWarning) this.warn(levelWarning);
      const wanted = gains && !supplied ? { values: gains, slopes: gainSlopes, perSymbol: true } : undefined;
      const batch: Batch = {
        ...handOver(this.last, plan, placement),
        placement,
        firstSymbol,
        symbols,
        tx,
        supplied,
        rx,
        csi,
        wanted,
        method: this.method,
      };
      this.last = { plan, placement, values: tx.slice(-layout.txFloats) };
      this.nextSymbol += symbols;
      // Users who have left are in the plan for one symbol only.
      const parts =
        batch.plan === plan ? [batch] : [sliceBatch(batch, 0, 1), { ...sliceBatch(batch, 1, symbols), plan }];
      for (const part of parts) runs.push(this.dispatch(part));
    }
    const mayOverflow = isLarge || isLoud(plan.channel);
    // The last symbol of large input reaches into the next call.
    const mustCheck = mayOverflow || this.mightOverflow;
    if (symbols > 0) this.mightOverflow = mayOverflow;
    return this.inOrder(runs, block).then(() => ({ rx: mustCheck ? checkReceived(rx()) : rx(), ...block }));
  }

  /** Warns, once for each figure, where `accuracyDb` is out of reach. The reference is exact. */
  private checkAccuracy(batch: Pick<Batch, "plan" | "placement" | "tails" | "supplied" | "method">): void {
    const { channel } = batch.plan;
    if (channel.accuracyDb === undefined || this.backend === "reference") return;
    const shortfall = shortfallOf(channel, workOf(batch).choice, sourceOf(batch.supplied));
    if (shortfall && shortfall !== this.lastShortfall) this.warn(shortfall);
    this.lastShortfall = shortfall ?? this.lastShortfall;
  }

  private dispatch(batch: Batch): Promise<void> {
    this.checkAccuracy(batch);
    return this.dispatcher.run({
      rows: batch.symbols,
      maxRows: (backend) => Math.min(this.batchSymbols, backend.maxSymbols(batch)),
      run: (backend, from, to) => backend.run(sliceBatch(batch, from, to)),
    });
  }
}

/** For benchmarks: seconds so far in each GPU stage, where the adapter has timestamps. The first call starts the timing. */
export function stageTimes(emulator: Emulator): Record<string, number> | undefined {
  return emulator instanceof GridEmulator ? emulator.supervisor.current.stageSeconds?.() : undefined;
}

/**
 * Starts an emulator of the channel on the subcarrier grid: r = G ∘ s + Phi delta + noise, for each link.
 * Its arrays are interleaved complex float32, with the shapes in `layout`. Call `destroy` when done.
 * `docs/library.md` has the guide.
 *
 * @throws InputError for a bad scenario or option, or one that needs too much memory.
 * @throws Error when `backend: "webgpu"` finds no adapter.
 */
export function createEmulator(scenario: Scenario, options: EmulatorOptions = {}): Promise<Emulator> {
  return createEmulatorBy(undefined, scenario, options);
}

/** The same, preferring one method to the cheapest, so that methods can be compared. */
export async function createEmulatorBy(
  method: MethodName | undefined,
  scenario: Scenario,
  options: EmulatorOptions,
): Promise<Emulator> {
  checkOptions(options, "createEmulator");
  const resolved = resolveWithin(scenario);
  const firstSymbol = whole(options.firstSymbol ?? 0, ["firstSymbol"], 0, LIMITS.symbol);
  const batchSymbols = whole(options.batchSymbols ?? LIMITS.symbol, ["batchSymbols"], 1, LIMITS.symbol);
  return new GridEmulator(resolved, await Supervisor.start(options), firstSymbol, batchSymbols, method);
}
