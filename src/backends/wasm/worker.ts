// What a worker thread runs. The build bundles it into a string, so that no bundler has to find a worker file.

import { Kernels } from "./kernels.js";
import { JobRunner } from "./runner.js";
import type { Job, JobTables } from "./types.js";

/** All of a job's arrays lie in `buffer`, which moves to the worker and back. Tables come only when they change. */
export type Order = { module: WebAssembly.Module } | { tables?: JobTables; job: Job; buffer: ArrayBuffer };
export type Reply = { buffer: ArrayBuffer } | { error: string };

/** Returns the handler of the worker's messages. */
export function serve(reply: (message: Reply, transfer: ArrayBuffer[]) => void): (order: Order) => void {
  let runner: JobRunner;
  let tables: JobTables;
  return (order) => {
    try {
      if ("module" in order) {
        runner = new JobRunner(new Kernels(new WebAssembly.Instance(order.module)));
        reply({ buffer: new ArrayBuffer(0) }, []);
        return;
      }
      tables = order.tables ?? tables;
      runner.run(tables, order.job);
      reply({ buffer: order.buffer }, [order.buffer]);
    } catch (error) {
      reply({ error: String(error) }, []);
    }
  };
}
