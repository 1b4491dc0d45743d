import { nextTask } from "../../platform/tasks.js";
import { Kernels } from "./kernels.js";
import { kernelModule } from "./module.js";
import { RemoteRunner } from "./remote.js";
import { JobRunner } from "./runner.js";
import type { Job, JobTables } from "./types.js";

/** One job in hand and two behind it, so a worker stays busy while the calling thread does one of its own. */
const JOBS_PER_WORKER = 3;

/** The threads that run jobs: the caller's, and the rest as workers. A job's result does not depend on which. */
export class WorkerPool {
  /** Jobs to keep in flight. */
  readonly depth: number;

  private constructor(
    private local: JobRunner | undefined,
    private readonly workers: readonly RemoteRunner[],
  ) {
    this.depth = workers.length === 0 ? 1 : (JOBS_PER_WORKER + 1) * (workers.length + 1);
  }

  static async start(threads: number): Promise<WorkerPool> {
    const module = await kernelModule();
    const local = new JobRunner(new Kernels(await WebAssembly.instantiate(module)));
    const started = await Promise.allSettled(Array.from({ length: threads - 1 }, () => RemoteRunner.start(module)));
    const pool = new WorkerPool(
      local,
      started.flatMap((outcome) => (outcome.status === "fulfilled" ? [outcome.value] : [])),
    );
    const failed = started.find((outcome) => outcome.status === "rejected");
    if (!failed) return pool;
    pool.stop();
    throw failed.reason;
  }

  private turn: Promise<unknown> = Promise.resolve();

  /** `makeJob` is called just as the job starts, so all jobs may share one buffer of records. */
  async run<Made extends Job>(tables: JobTables, makeJob: () => Made): Promise<Made> {
    if (this.workers.length > 0 && !this.freeWorker()) {
      // Let finished jobs come back first: they may free a worker.
      this.turn = this.turn.then(nextTask);
      await this.turn;
    }
    if (!this.local) throw new Error("The wasm backend was destroyed.");
    const job = makeJob();
    const worker = this.freeWorker();
    if (worker) await worker.run(tables, job);
    else this.local.run(tables, job);
    return job;
  }

  stop(): void {
    this.local = undefined;
    for (const worker of this.workers) worker.stop(new Error("The wasm backend was destroyed."));
  }

  private freeWorker(): RemoteRunner | undefined {
    let best: RemoteRunner | undefined;
    for (const worker of this.workers) if (worker.load < (best?.load ?? JOBS_PER_WORKER)) best = worker;
    return best;
  }
}
