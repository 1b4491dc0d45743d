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
  /** Jobs not yet started. Each is started on a worker, or without one on the calling thread. */
  private readonly queue: ((worker: RemoteRunner | undefined) => void)[] = [];
  private draining = false;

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

  /** `makeJob` is called just as the job starts, so all jobs may share one buffer of records. */
  run<Made extends Job>(tables: JobTables, makeJob: () => Made): Promise<Made> {
    return new Promise((resolve, reject) => {
      const start = async (worker: RemoteRunner | undefined): Promise<Made> => {
        if (!this.local) throw new Error("The wasm backend was destroyed.");
        const job = makeJob();
        if (worker) await worker.run(tables, job);
        else this.local.run(tables, job);
        return job;
      };
      this.queue.push((worker) => void start(worker).then(resolve, reject));
      if (this.workers.length === 0) this.startNext(undefined);
      else if (!this.draining) void this.drain();
    });
  }

  stop(): void {
    this.local = undefined;
    for (const worker of this.workers) worker.stop(new Error("The wasm backend was destroyed."));
  }

  private startNext(worker: RemoteRunner | undefined): void {
    this.queue.shift()?.(worker);
  }

  /** The calling thread does one job a turn, and stocks the workers first, as it cannot while it computes. */
  private async drain(): Promise<void> {
    this.draining = true;
    this.stockWorkers();
    while (this.queue.length > 0) {
      // Finished jobs come back in this pause, and new ones join the queue.
      await nextTask();
      this.stockWorkers();
      this.startNext(undefined);
    }
    this.draining = false;
  }

  /** No worker gets further ahead than what is left for the calling thread, so all finish a call together. */
  private stockWorkers(): void {
    for (let load = 0; load < JOBS_PER_WORKER; load++) {
      for (const worker of this.workers) if (worker.load === load && this.queue.length > load) this.startNext(worker);
    }
  }
}
