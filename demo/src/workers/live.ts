import {
  type Block,
  createEmulator,
  type Emulator,
  type EmulatorOptions,
  InputError,
  type RandomItem,
  type StreamItem,
} from "latetap";
import { type Cell, messageOf, type Sample, type Status } from "../messages";
import { type Settings, takesThreads } from "../state";
import { ErrorTotals } from "./errors";
import { createOnKeptDevice } from "./gpu";
import { History } from "./history";
import { Meter } from "./meter";
import { Traffic } from "./traffic";

/** The length of a block that is analysed. */
const SAMPLE_SYMBOLS = 42;

type Item = StreamItem | RandomItem;

/** One scenario's time on the air. */
interface Run {
  revision: number;
  cell: Cell;
  traffic: Traffic;
  history: History;
  errors: ErrorTotals;
  latest?: { tx: Float32Array; block: Block };
}

/** An update may change anything but these. */
function fixedPart({ carrier, direction, layout }: Cell, { backend, threads }: Settings): string {
  return JSON.stringify([carrier, direction, layout.txAntennas, layout.rxAntennas, backend, threads]);
}

/** The emulator and its real-time stream. */
export class Live {
  private emulator?: Emulator;
  private fixed = "";
  private run?: Run;
  private notice = "";
  /** The page lists it with the scenario's warnings, which go when the scenario does. */
  private planWarning?: string;
  private gpuHasRun = false;
  private symbols = 0;
  private lateBlocks = 0;
  private readonly shown = new Meter(2000);
  private readonly recent = new Meter(150);
  /** The user for whom a sample is due. */
  private wanted?: number;

  constructor(private readonly onSample: (sample: Omit<Sample, "still">) => void) {}

  /** Call it between streams. A refusal leaves the scenario before in place. */
  async configure(revision: number, cell: Cell, settings: Settings): Promise<void> {
    const fixed = fixedPart(cell, settings);
    this.planWarning = cell.plan?.warning;
    const run = {
      revision,
      cell,
      traffic: new Traffic(cell),
      history: new History(cell),
      errors: new ErrorTotals(cell),
    };
    if (this.emulator && fixed === this.fixed) this.emulator.update(cell.scenario);
    else {
      const emulator = await this.open(cell, settings);
      if (emulator.backend !== this.emulator?.backend) this.shown.reset();
      this.emulator?.destroy();
      this.emulator = emulator;
    }
    [this.fixed, this.run] = [fixed, run];
  }

  private async open(
    { scenario, symbolRateHz }: Cell,
    { backend = "auto", threads = "1" }: Settings,
  ): Promise<Emulator> {
    // The fading goes on from the same moment, whatever the new symbol's length.
    const seconds = this.emulator && this.run ? this.emulator.nextSymbol / this.run.cell.symbolRateHz : 0;
    const options: EmulatorOptions = {
      backend: backend as EmulatorOptions["backend"],
      threads: takesThreads(backend) ? Number(threads) : 1,
      firstSymbol: Math.round(seconds * symbolRateHz),
      onWarning: (message) => {
        if (message !== this.planWarning) this.notice = message;
      },
    };
    try {
      const emulator = await createOnKeptDevice(scenario, options);
      this.notice = "";
      return emulator;
    } catch (error) {
      if (backend !== "webgpu" || error instanceof InputError) throw error;
      this.notice = `Running on wasm. ${messageOf(error)}`;
      return createEmulator(scenario, { ...options, backend: "wasm" });
    }
  }

  /** Streams in real time until `signal`. With `once`, it makes only the block that a new scenario needs for its first frame. */
  async stream(signal: AbortSignal, once: boolean): Promise<void> {
    const { emulator, run } = this;
    if (!emulator || !run || (once && run.latest)) return;
    const sent: Item[] = [];
    let late = 0;
    try {
      const source = this.items(emulator, run, sent, signal, once);
      for await (const block of emulator.stream(source, { realtime: true })) {
        this.lateBlocks += emulator.stats.lateBlocks - late;
        late = emulator.stats.lateBlocks;
        const { tx, out } = sent.shift() as Partial<StreamItem>;
        this.receive(run, tx, block);
        if (out) run.traffic.giveBack(out);
      }
    } catch (error) {
      // The next scenario then gets a new emulator.
      this.fixed = "";
      throw error;
    } finally {
      this.recent.reset();
    }
  }

  /** Call it when no stream follows at once, so that the rest is not taken for slowness. */
  rest(): void {
    this.shown.reset();
  }

  private *items(emulator: Emulator, run: Run, sent: Item[], signal: AbortSignal, once: boolean): Generator<Item> {
    const { traffic, history } = run;
    let first = true;
    do {
      const most = traffic.blockSymbols(once ? Number.POSITIVE_INFINITY : this.recent.perSecond("symbols"));
      let item: Item;
      if (first || this.wanted !== undefined) {
        item = { tx: traffic.take(Math.min(most, SAMPLE_SYMBOLS)), wantCsi: true, wantGains: true };
      } else {
        // A GPU pays by the block, and the CPU by the bytes that it hands over.
        const { symbols, wantGains } = history.cut(emulator.nextSymbol, most, emulator.backend !== "webgpu");
        item = run.errors.canCount
          ? { randomSymbols: symbols, wantGains }
          : { tx: traffic.take(symbols), wantGains, out: traffic.lendOutput() };
      }
      first = false;
      sent.push(item);
      yield item;
    } while (!once && !signal.aborted);
  }

  private receive(run: Run, tx: Float32Array | undefined, block: Block): void {
    this.symbols += block.symbols;
    this.gpuHasRun ||= this.emulator?.backend === "webgpu";
    for (const meter of [this.shown, this.recent]) meter.add(block.symbols, block.symbols / run.cell.symbolRateHz);
    run.history.record(block);
    run.errors.add(block);
    if (!block.csi || !tx) return;
    // A view would take its whole pool along to the other worker.
    run.latest = { tx: tx.slice(), block };
    this.deliver();
  }

  /** Asks for one sample: the next block while streaming, else the last one. */
  want(user: number): void {
    this.wanted = user;
  }

  deliver(): void {
    const { run, wanted } = this;
    if (!run?.latest || wanted === undefined) return;
    const user = Math.min(wanted, run.cell.layout.users - 1);
    this.wanted = undefined;
    this.onSample({
      revision: run.revision,
      cell: run.cell,
      user,
      ...run.latest,
      history: run.history.of(user),
      bitErrorRates: run.errors.rates(),
    });
  }

  get status(): Status | undefined {
    const { emulator, symbols, lateBlocks } = this;
    if (!emulator) return undefined;
    const { backend, adapter, fallbackReason } = emulator;
    const software = adapter?.software ? "This adapter is software: its speed says nothing of a GPU's." : "";
    const compiling = adapter && !this.gpuHasRun ? "Compiling shaders." : "";
    return {
      backend,
      adapter: adapter ? `${adapter.name}${adapter.software ? " (software)" : ""}` : "CPU",
      notice: this.notice || compiling || (fallbackReason ? `Running on wasm. ${fallbackReason}` : software),
      symbols,
      lateBlocks,
      symbolsPerSecond: this.shown.perSecond("symbols"),
      realTimeFactor: this.shown.perSecond("airSeconds"),
    };
  }
}
