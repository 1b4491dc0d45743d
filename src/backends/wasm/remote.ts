import script from "../../generated/worker.js";
import { startThread, type Thread } from "../../platform/thread.js";
import { placeArrays, placesOf } from "./staging.js";
import type { Job, JobTables } from "./types.js";
import type { Order, Reply } from "./worker.js";

/**
 * Where memory can be shared, a staging buffer is sent once. Elsewhere it moves there and back, so that pages need no
 * cross-origin isolation; the collector then counts it anew at each return, and runs more often.
 */
const SHARING = typeof SharedArrayBuffer === "function" && globalThis.crossOriginIsolated !== false;

interface Staging {
  readonly index: number;
  buffer: ArrayBufferLike;
}

/** A runner on another thread. */
export class RemoteRunner {
  private thread: Thread<Order> | undefined;
  private readonly waiting: { resolve(buffer?: ArrayBuffer): void; reject(error: Error): void }[] = [];
  private readonly spare: Staging[] = [];
  private stagings = 0;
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
    const { words, inputs, outputs, ...rest } = job;
    const places = placesOf(job);
    const bytes = 4 * [...places.inputs, ...places.outputs].reduce((sum, [, floats]) => sum + floats, words.length);
    const staging = this.spare.pop() ?? { index: this.stagings++, buffer: new ArrayBuffer(0) };
    const grown = staging.buffer.byteLength < bytes;
    if (grown) staging.buffer = new (SHARING ? SharedArrayBuffer : ArrayBuffer)(bytes + (bytes >> 2));

    const sent = placeArrays(staging.buffer, places);
    sent.words.set(words);
    for (const [name, array] of Object.entries(inputs)) sent.inputs[name]?.set(array);
    const changed =
      tables === this.tables
        ? undefined
        : { words: tables.words, links: tables.links, grid: tables.grid, clusters: tables.clusters };
    this.tables = tables;

    const buffer = grown || !SHARING ? staging.buffer : undefined;
    const order = { tables: changed, job: rest, places, index: staging.index, buffer };
    staging.buffer = (await this.send(order, SHARING ? [] : [buffer as ArrayBuffer])) ?? staging.buffer;
    const returned = placeArrays(staging.buffer, places).outputs;
    for (const [name, target] of Object.entries(outputs)) target?.set(returned[name]);
    this.spare.push(staging);
  }

  stop(reason: Error): void {
    this.failure ??= reason;
    this.thread?.stop();
    for (const { reject } of this.waiting.splice(0)) reject(reason);
  }

  private send(order: Order, transfer: ArrayBuffer[]): Promise<ArrayBuffer | undefined> {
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
