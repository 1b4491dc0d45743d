import { TICK_WORDS } from "../../generated/records.js";
import { sortedGainFloats } from "../packed/gains.js";
import { type Tables, tablesOf } from "../packed/tables.js";
import { Words } from "../packed/words.js";
import { workOf } from "../packed/work.js";
import type { Backend, Batch } from "../types.js";
import { Engine } from "./engine.js";
import { collectGains, makeJob } from "./job.js";
import { Kernels } from "./kernels.js";
import { kernelModule } from "./module.js";

/** Bounds the arrays that a job makes beside the caller's. */
const JOB_FLOATS = 2 ** 20;

export function symbolsPerJob({ plan, supplied, wanted }: Batch, moreFloats = 0): number {
  const tables = tablesOf(plan);
  const gainFloats = supplied?.perSymbol || wanted ? sortedGainFloats(tables) : 0;
  return Math.max(1, Math.floor(JOB_FLOATS / (16 + tables.links.clocks * TICK_WORDS + gainFloats + moreFloats)));
}

/** WebAssembly SIMD on the calling thread. */
export async function createWasmBackend(): Promise<Backend> {
  let engine: Engine | undefined = new Engine(new Kernels(await WebAssembly.instantiate(await kernelModule())));
  const words = new Words();
  let loaded: Tables | undefined;
  return {
    name: "wasm",
    depth: 1,
    maxSymbols: symbolsPerJob,
    async run(batch) {
      if (!engine) throw new Error("The wasm backend was destroyed.");
      const work = workOf(batch);
      if (loaded !== work.tables) engine.load(work.tables);
      loaded = work.tables;
      const job = makeJob(batch, work, words);
      engine.run(job);
      collectGains(batch, job);
    },
    destroy() {
      engine = undefined;
    },
  };
}
