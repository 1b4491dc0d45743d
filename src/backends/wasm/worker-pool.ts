import { nextTask } from "../../platform/tasks.js";
import { Kernels } from "./kernels.js";
import { kernelModule } from "./module.js";
import { RemoteEngine } from "./remote.js";
import { Engine, type Job, type JobTables } from "./runner.js";

/** One job in hand and two behind it, so a worker stays busy while the calling thread does one of its own. */
const JOBS_PER_WORKER = 3;

/** The threads that run jobs: the caller's, and the rest as workers. A job's result does not depend on which. */
export class Crew {
  /** Jobs to keep in flight. */
  readonly depth: number;

  private constructor(
    private local: Engine | undefined,
    private readonly workers: readonly RemoteEngine[],
  ) {
    this.depth = workers.length === 0 ? 1 : (JOBS_PER_WORKER + 1) * (workers.length + 1);
  }

  static async start(threads: number): Promise<Crew> {
    const module = await kernelModule();
    const local = new Engine(new Kernels(await WebAssembly.instantiate(module)));
    const started = await Promise.allSettled(Array.from({ length: threads - 1 }, () => RemoteEngine.start(module)));
    const crew = new Crew(
      local,
      started.flatMap((outcome) => (outcome.status === "fulfilled" ? [outcome.value] : [])),
    );
    const failed = started.find((outcome) => outcome.status === "rejected");
    if (!failed) return crew;
    crew.stop();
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

  private freeWorker(): RemoteEngine | undefined {
    let best: RemoteEngine | undefined;
    for (const worker of this.workers) if (worker.load < (best?.load ?? JOBS_PER_WORKER)) best = worker;
    return best;
  }
}
