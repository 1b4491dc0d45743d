import { InputError } from "../../checks/errors.js";
import type { Plan } from "../../model/plan.js";
import type { Channel } from "../../scenario/resolve.js";
import type { Tables } from "../packed/tables.js";
import { workOf } from "../packed/work.js";
import type { AdapterSummary, Backend, Batch, SampleBlock } from "../types.js";
import { variantOf } from "./banded.js";
import { bindingLimitBytes, requestDevice, summarise } from "./device.js";
import { gridDemand, runGrid } from "./grid.js";
import { lineSubmission, sampleDemand } from "./line.js";
import { pipelinesOf } from "./pipelines.js";
import { Queue } from "./queue.js";
import { runInHalves } from "./shards.js";
import { kernelsForAnyAllocation } from "./stages.js";

/** The size that a batch's largest buffer aims at. */
const BATCH_BYTES = 2 ** 25;
/**
 * Complex multiply-adds in one submission. At some 20 operations each, hardware's is 50 ms of a 100 GFLOP/s
 * integrated GPU, against watchdogs of 2 s. Software's keeps a submission near a tenth of a second.
 */
export const SUBMISSION_COST = { hardware: 2 ** 28, software: 2 ** 24 };

const mebibytes = (bytes: number): string => `${Math.ceil(bytes / 2 ** 20)} MiB`;

export class WebGpuBackend implements Backend {
  readonly name = "webgpu";
  /** One batch uploading, one computing and one being read. */
  readonly depth = 3;
  readonly adapter: AdapterSummary;
  readonly queue: Queue;
  private readonly limitBytes: number;
  private readonly costBudget: number;
  private readonly prepared = new WeakSet<Tables>();

  constructor(
    private readonly device: GPUDevice,
    private readonly ownsDevice: boolean,
  ) {
    this.adapter = summarise(device.adapterInfo);
    this.queue = new Queue(device);
    this.limitBytes = bindingLimitBytes(device);
    this.costBudget = SUBMISSION_COST[this.adapter.software ? "software" : "hardware"];
  }

  maxSymbols(batch: Batch): number {
    const byMemory = Math.min(BATCH_BYTES, this.limitBytes / 2) / gridDemand(batch).symbolBytes;
    return Math.max(1, Math.floor(Math.min(byMemory, this.costBudget / workOf(batch).cost)));
  }

  async run(batch: Batch): Promise<void> {
    const work = workOf(batch);
    const { fixedBytes, symbolBytes } = gridDemand(batch);
    const bytes = Math.max(fixedBytes, batch.symbols * symbolBytes);
    const tooLarge = bytes > this.limitBytes;
    // The uplink's residual is one noise whose variance sums over all users, so they cannot be run apart.
    const inseparable = work.tables.links.uplink && work.tables.grid.rings > 0;
    const divisible = batch.plan.userChannels.length > 1 && !inseparable;
    if (divisible && (tooLarge || work.cost > SUBMISSION_COST.hardware))
      return runInHalves(batch, (half) => this.run(half));
    if (tooLarge)
      this.refuse(inseparable ? 'One uplink symbol with residual: "noise"' : "One symbol of one user", bytes);
    if (work.method !== "clusters") await this.prepare(work.tables);
    return runGrid(this.queue, batch);
  }

  maxSamples(plan: Plan<Channel>): number {
    const { fixedBytes, bytes, cost } = sampleDemand(plan);
    if (fixedBytes + bytes > this.limitBytes) this.refuse("The time-domain filter", fixedBytes + bytes);
    return Math.max(
      1,
      Math.floor(Math.min(Math.min(BATCH_BYTES, this.limitBytes - fixedBytes) / bytes, this.costBudget / cost)),
    );
  }

  async filter(block: SampleBlock): Promise<void> {
    return this.queue.run(lineSubmission(block));
  }

  stageSeconds(): Record<string, number> | undefined {
    this.queue.startTiming();
    return this.queue.timer && { ...this.queue.timer.seconds };
  }

  destroy(): void {
    this.queue.destroy();
    if (this.ownsDevice) this.device.destroy();
  }

  private async prepare(tables: Tables): Promise<void> {
    if (this.prepared.has(tables)) return;
    const compile = (): Promise<unknown> =>
      Promise.all(
        kernelsForAnyAllocation(tables).map((kernel) => pipelinesOf(this.device).get(kernel, variantOf(tables))),
      );
    await this.queue.guard(compile);
    this.prepared.add(tables);
  }

  private refuse(what: string, bytes: number): never {
    throw new InputError(
      `${what} needs a buffer of ${mebibytes(bytes)} on webgpu, and this device allows ${mebibytes(this.limitBytes)}. Use the wasm backend, or fewer users, antennas or taps.`,
    );
  }
}

export async function createWebGpuBackend(
  device: GPUDevice | undefined,
  hardwareOnly: boolean,
): Promise<WebGpuBackend> {
  return new WebGpuBackend(device ?? (await requestDevice(hardwareOnly)), device === undefined);
}
