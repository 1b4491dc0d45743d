import script from "../../generated/worker.js";
import { startThread, type Thread } from "../../platform/thread.js";
import type { Job, JobTables } from "./types.js";
import type { Order, Reply } from "./worker.js";

type Arrays = Record<string, Float32Array | undefined>;

/** A runner on another thread. Jobs travel by transfer, so pages need no cross-origin isolation. */
export class RemoteRunner {
  private thread: Thread<Order> | undefined;
  private readonly waiting: { resolve(buffer: ArrayBuffer): void; reject(error: Error): void }[] = [];
  private readonly spare: ArrayBuffer[] = [];
  private tables: JobTables | undefined;
  private failure: Error | undefined;

  static async start(module: WebAssembly.Module): Promise<RemoteRunner> {
    const runner = new RemoteRunner();
    runner.thread = await startThread<Order, Reply>(
      script,
      (reply) => runner.receive(reply),
      (error) => runner.stop(new Error(`A wasm thread failed: ${error.message}`, { cause: error })),
    );
    await runner.send({ module }, []);
    return runner;
  }

  /** Jobs sent and not yet back. */
  get load(): number {
    return this.waiting.length;
  }

  /** Copies the job's inputs before it returns. */
  async run(tables: JobTables, job: Job): Promise<void> {
    const arrays = [job.words, ...Object.values(job.inputs), ...Object.values(job.outputs)];
    const bytes = arrays.reduce((sum, array) => sum + (array?.byteLength ?? 0), 0);
    const spare = this.spare.pop();
    const buffer = spare && spare.byteLength >= bytes ? spare : new ArrayBuffer(bytes + (bytes >> 2));

    let end = 0;
    const place = (from: Arrays, copy: boolean): Arrays => {
      const placed: Arrays = {};
      for (const [name, array] of Object.entries(from)) {
        if (!array) continue;
        placed[name] = new Float32Array(buffer, end, array.length);
        if (copy) placed[name].set(array);
        end += array.byteLength;
      }
      return placed;
    };
    const outputs = place(job.outputs, false);
    const inputs = place(job.inputs, true);
    const words = new Int32Array(buffer, end, job.words.length);
    words.set(job.words);
    const changed =
      tables === this.tables
        ? undefined
        : { words: tables.words, links: tables.links, grid: tables.grid, clusters: tables.clusters };
    this.tables = tables;

    const returned = await this.send({ tables: changed, job: { ...job, words, inputs, outputs } as Job, buffer }, [
      buffer,
    ]);
    let at = 0;
    for (const target of Object.values(job.outputs)) {
      target?.set(new Float32Array(returned, at, target.length));
      at += target?.byteLength ?? 0;
    }
    this.spare.push(returned);
  }

  stop(reason: Error): void {
    this.failure ??= reason;
    this.thread?.stop();
    for (const { reject } of this.waiting.splice(0)) reject(reason);
  }

  private send(order: Order, transfer: ArrayBuffer[]): Promise<ArrayBuffer> {
    return new Promise((resolve, reject) => {
      if (this.failure) throw this.failure;
      this.thread?.post(order, transfer);
      if (this.waiting.push({ resolve, reject }) === 1) this.thread?.setBusy(true);
    });
  }

  private receive(reply: Reply): void {
    const waiter = this.waiting.shift();
    if (this.waiting.length === 0) this.thread?.setBusy(false);
    if ("error" in reply) waiter?.reject(new Error(`A wasm thread failed: ${reply.error}`));
    else waiter?.resolve(reply.buffer);
  }
}
