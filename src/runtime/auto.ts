// What `auto` makes of a GPU: it is checked against wasm before it is trusted, and is spared calls too small to pay.
import { chooseFor } from "../backends/packed/line/block.js";
import { workOf } from "../backends/packed/work.js";
import { sliceBatch } from "../backends/slice.js";
import type { AdapterSummary, Backend, Batch, GainSource, SampleBlock } from "../backends/types.js";
import { sampleDemand } from "../backends/webgpu/line.js";
import { lossOf } from "../backends/webgpu/loss.js";
import { signalToErrorDb } from "../dsp/compare.js";
import { TOTALS } from "../generated/records.js";
import { lineShapeOf } from "../model/delay-line.js";

/** In complex multiply-adds: a few milliseconds of wasm, which is what the slowest browsers take for a round trip. */
export const SMALL_CALL_COST = 2 ** 24;
/** The backends agree to over 90 dB, unless the users are split and each half has its own plan. */
const LEAST_AGREEMENT_DB = 60;
/** Counts may differ by a decision or two. */
const COUNTS_DB = 20;
const CHECKED_SAMPLES = 16_384;

/** The results of the GPU and of wasm. Undefined where the input says nothing. */
type Trial = () => Promise<readonly ArrayLike<number>[] | undefined>;

export class AutoBackend implements Backend {
  readonly name = "webgpu";
  readonly adapter: AdapterSummary | undefined;
  readonly depth: number;
  readonly device: GPUDevice;
  /** By kind of work, as each has its own kernels. True once it has agreed. */
  private readonly verdicts = new Map<string, Promise<boolean> | true>();

  constructor(
    private readonly gpu: Backend & { device: GPUDevice },
    private readonly cpu: Backend,
  ) {
    ({ adapter: this.adapter, depth: this.depth, device: this.device } = gpu);
  }

  maxSymbols(batch: Batch): number {
    return this.gpu.maxSymbols(batch);
  }

  mergedSymbols(batch: Batch): number {
    return this.gpu.mergedSymbols?.(batch) ?? 0;
  }

  maxSamples(source: GainSource): number {
    return this.gpu.maxSamples(source);
  }

  async run(batch: Batch): Promise<void> {
    const { method, cost } = workOf(batch);
    const kind = `${method} ${batch.plan.channel.ici} ${!batch.supplied} ${!batch.traffic}`;
    if (this.verdicts.get(kind) !== true) {
      const leastDb = Math.min(
        LEAST_AGREEMENT_DB,
        (batch.plan.channel.accuracyDb ?? Infinity) - 6,
        batch.traffic ? COUNTS_DB : Infinity,
      );
      await this.check(kind, leastDb, () => this.tryGrid(batch));
    } else if (!batch.target && this.isSmall(batch.awaitedRows, cost)) return this.cpu.run(batch);
    return this.gpu.run(batch);
  }

  async filter(block: SampleBlock): Promise<void> {
    const kind = `filter ${chooseFor(block).fftLength > 0}`;
    if (this.verdicts.get(kind) !== true) await this.check(kind, LEAST_AGREEMENT_DB, () => this.tryFilter(block));
    else if (this.isSmall(block.awaitedRows, sampleDemand(block).cost)) return this.cpu.filter(block);
    return this.gpu.filter(block);
  }

  stageSeconds(): Record<string, number> | undefined {
    return this.gpu.stageSeconds?.();
  }

  destroy(): void {
    this.gpu.destroy();
    this.cpu.destroy();
  }

  /** By counts and not by timing, so that a run repeats exactly. A lost device is left to report itself. */
  private isSmall(awaitedRows: number | undefined, rowCost: number): boolean {
    return (
      awaitedRows !== undefined && awaitedRows * rowCost <= SMALL_CALL_COST && lossOf(this.device).reason === undefined
    );
  }

  private async check(kind: string, leastDb: number, trial: Trial): Promise<void> {
    const judge = async (): Promise<boolean> => {
      const [found, expected] = (await trial()) ?? [];
      if (!expected) return false;
      const agreementDb = signalToErrorDb(found, expected);
      if (agreementDb >= leastDb) return true;
      throw new Error(
        `its result agrees with wasm to only ${agreementDb.toFixed(1)} dB. Please report latetap info --check`,
      );
    };
    // After silence, the next batch is tried.
    const verdict = Promise.resolve(this.verdicts.get(kind)).then((trusted) => trusted || judge());
    this.verdicts.set(kind, verdict);
    if (await verdict) this.verdicts.set(kind, true);
  }

  private async tryGrid(batch: Batch): ReturnType<Trial> {
    const first = batch.traffic ? 0 : Math.floor(batch.tx.findIndex((value) => value !== 0) / batch.previous.length);
    if (first < 0) return undefined;
    const part = sliceBatch(batch, first, Math.min(batch.symbols, first + 2));
    const floats = 2 * part.symbols * batch.plan.channel.rxAntennas * workOf(batch).record.rxColumns;
    const on = async (backend: Backend): Promise<ArrayLike<number>> => {
      const rx = new Float32Array(batch.traffic ? 0 : floats);
      const traffic = part.traffic && { ...part.traffic, totals: new Float64Array(part.traffic.totals.length) };
      await backend.run({
        ...part,
        rx: () => rx,
        traffic,
        target: undefined,
        csi: undefined,
        wanted: undefined,
        awaitedRows: 2,
      });
      // A deep fade magnifies rounding in the error's energy without bound, so that is compared by its logarithm.
      return traffic ? traffic.totals.map((total, i) => (i % TOTALS === 2 ? Math.log1p(total) : total)) : rx;
    };
    return [await on(this.gpu), await on(this.cpu)];
  }

  private async tryFilter(block: SampleBlock): ReturnType<Trial> {
    const { before, after, inputChannels, outputChannels } = lineShapeOf(block.plan.channel);
    const sounding = block.input.findIndex((value) => value !== 0);
    if (sounding < 0) return undefined;
    const first = Math.max(0, Math.min(block.samples - 1, Math.floor(sounding / (2 * inputChannels)) - before));
    const samples = Math.min(CHECKED_SAMPLES, block.samples - first);
    const input = block.input.subarray(
      2 * inputChannels * first,
      2 * inputChannels * (first + before + samples + after),
    );
    const on = async (backend: Backend): Promise<Float32Array> => {
      const output = new Float32Array(2 * outputChannels * samples);
      await backend.filter({ ...block, firstSample: block.firstSample + first, samples, input, output });
      return output;
    };
    return [await on(this.gpu), await on(this.cpu)];
  }
}
