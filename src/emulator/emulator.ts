import { shortfallOf } from "../backends/packed/prediction.js";
import { sourceOf, workOf } from "../backends/packed/work.js";
import { sliceBatch } from "../backends/slice.js";
import { makeData } from "../backends/traffic.js";
import type { Backend, Batch, MethodName } from "../backends/types.js";
import { fillTarget } from "../backends/webgpu/target.js";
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
import { checkSingleStream, dataKeys, levelsOf, Tally } from "./random.js";
import { checkRequest, NOTHING } from "./request.js";
import { streamBlocks } from "./stream.js";
import type {
  AnyItem,
  Block,
  DeviceOptions,
  Emulator,
  EmulatorOptions,
  ProcessOptions,
  StreamOptions,
  StreamSource,
  UserErrors,
} from "./types.js";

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
export class GridEmulator extends Supervised implements Emulator {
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

  async process(tx: Float32Array, options: ProcessOptions | DeviceOptions = {}): Promise<Block> {
    checkOptions(options, "process");
    return this.submit({ ...options, tx }, true);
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

  get device(): GPUDevice | undefined {
    return this.supervisor.options.device;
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
  submit(item: AnyItem, isAwaited = false): Promise<Block> {
    this.supervisor.checkAlive();
    const { plan, scenario: placement, layout, device } = this;
    const { channel } = plan;
    const request = checkRequest(item, { layout, ici: channel.ici, firstSymbol: this.nextSymbol, device });
    const { tx, supplied, target, block, rx } = request;
    const { firstSymbol, symbols, csi, gains, gainSlopes } = block;
    const tally =
      "randomSymbols" in item ? this.tallyOf(item.qam ?? 16, dataKeys(channel.seed, firstSymbol, symbols)) : undefined;
    const mayOverflow = request.isLarge || isLoud(channel);
    // The last symbol of large input reaches into the next call.
    const mustCheck = mayOverflow || this.mightOverflow;
    const runs: Promise<void>[] = [];
    if (symbols > 0) {
      const values = tally
        ? makeData(tally.traffic, symbols - 1, layout.txFloats, new Float32Array(layout.txFloats))
        : tx.slice(-layout.txFloats);
      const levelWarning = this.levels.check(channel, tally ? values : tx, supplied?.values);
      if (levelWarning) this.warn(levelWarning);
      const wanted = gains && !supplied ? { values: gains, slopes: gainSlopes, perSymbol: true } : undefined;
      const handed = handOver(this.last, plan, placement);
      const batch: Batch = {
        plan: handed.plan,
        previous: handed.previous,
        tails: handed.tails,
        placement,
        firstSymbol,
        symbols,
        tx,
        supplied,
        rx,
        csi,
        wanted,
        method: this.method,
        traffic: tally?.traffic,
        target,
        awaitedRows: isAwaited ? symbols : undefined,
        maxSymbols: this.batchSymbols,
      };
      this.last = { plan, placement, values };
      this.nextSymbol += symbols;
      this.mightOverflow = mayOverflow;
      // Users who have left are in the plan for one symbol only.
      const parts =
        batch.plan === plan ? [batch] : [sliceBatch(batch, 0, 1), { ...sliceBatch(batch, 1, symbols), plan }];
      for (const part of parts) runs.push(this.dispatch(part, tally, mustCheck));
    }
    return this.inOrder(runs, block).then(() => {
      if (tally) block.errors = tally.errors();
      return { rx: mustCheck ? checkReceived(rx()) : rx(), ...block };
    });
  }

  /** Counts symbols under another seed, apart from the run. `keys` start with that of the symbol before them. */
  async countDraw(seed: number, firstSymbol: number, qam: number, keys: Int32Array): Promise<UserErrors> {
    const { plan, scenario: placement, layout, method } = this;
    const tally = this.tallyOf(qam, keys.subarray(2));
    const { traffic } = tally;
    const previous = makeData({ ...traffic, keys }, 0, layout.txFloats, new Float32Array(layout.txFloats));
    const unused = {
      tx: NOTHING,
      rx: () => NOTHING,
      tails: undefined,
      supplied: undefined,
      csi: undefined,
      wanted: undefined,
    };
    const draw = makePlan({ ...plan.channel, seed });
    await this.dispatch(
      { ...unused, plan, draw, placement, firstSymbol, symbols: traffic.keys.length / 2, previous, traffic, method },
      tally,
    );
    return tally.errors();
  }

  private tallyOf(qam: number, keys: Int32Array): Tally {
    checkSingleStream(this.scenario);
    return new Tally(levelsOf(this.plan.channel, qam), keys, this.layout.users);
  }

  /** Warns, once for each figure, where `accuracyDb` is out of reach. The reference is exact. */
  private checkAccuracy(batch: Pick<Batch, "plan" | "placement" | "tails" | "supplied" | "method">): void {
    const { channel } = batch.plan;
    if (channel.accuracyDb === undefined || this.backend === "reference") return;
    const shortfall = shortfallOf(channel, workOf(batch).choice, sourceOf(batch.supplied));
    if (shortfall && shortfall !== this.lastShortfall) this.warn(shortfall);
    this.lastShortfall = shortfall ?? this.lastShortfall;
  }

  private dispatch(batch: Batch, tally: Tally | undefined, mustCheck = false): Promise<void> {
    this.checkAccuracy(batch);
    const run = (backend: Backend, piece: Batch): Promise<void> => {
      const { target } = piece;
      if (tally) return tally.run(backend, piece);
      if (!target || (target.device === backend.device && !mustCheck)) return backend.run(piece);
      return fillTarget(piece, target, (plain) => backend.run(plain), checkReceived);
    };
    return this.dispatcher.run({
      rows: batch.symbols,
      mergedRows: (backend) => (tally ? 0 : (backend.mergedSymbols?.(batch) ?? 0)),
      maxRows: (backend) => Math.min(this.batchSymbols, backend.maxSymbols(batch)),
      run: (backend, from, to) => run(backend, sliceBatch(batch, from, to)),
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
): Promise<GridEmulator> {
  checkOptions(options, "createEmulator");
  const resolved = resolveWithin(scenario);
  const firstSymbol = whole(options.firstSymbol ?? 0, ["firstSymbol"], 0, LIMITS.symbol);
  const batchSymbols = whole(options.batchSymbols ?? LIMITS.symbol, ["batchSymbols"], 1, LIMITS.symbol);
  return new GridEmulator(resolved, await Supervisor.start(options), firstSymbol, batchSymbols, method);
}
