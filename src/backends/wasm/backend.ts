import { TICK_WORDS } from "../../generated/records.js";
import { lineShapeOf } from "../../model/delay-line.js";
import type { Plan } from "../../model/plan.js";
import type { Channel } from "../../scenario/resolve.js";
import { sortedGainFloats } from "../packed/gains.js";
import { lineTablesOf, packStretch, tickWordsPerSample } from "../packed/line.js";
import { tablesOf } from "../packed/tables.js";
import { Words } from "../packed/words.js";
import { workOf } from "../packed/work.js";
import type { Backend, Batch } from "../types.js";
import { collectGains, makeJob } from "./job.js";
import { Crew } from "./worker-pool.js";

/** Bounds the arrays that a job makes beside the caller's. */
const JOB_FLOATS = 2 ** 19;
/** About a millisecond: enough to pay for a message, and short enough to share out evenly. */
const SHARED_JOB_COST = 2 ** 22;

function maxSymbols(batch: Batch, shared: boolean): number {
  const tables = tablesOf(batch.plan);
  const gainFloats = batch.supplied?.perSymbol || batch.wanted ? sortedGainFloats(tables) : 0;
  const copiedFloats = shared ? (batch.tx.length + batch.rx.length + (batch.csi?.length ?? 0)) / batch.symbols : 0;
  const byMemory = JOB_FLOATS / (16 + tables.links.clocks * TICK_WORDS + gainFloats + copiedFloats);
  return Math.ceil(shared ? Math.min(byMemory, SHARED_JOB_COST / workOf(batch).cost) : byMemory);
}

function maxSamples(plan: Plan<Channel>): number {
  const { before, inputChannels, outputChannels } = lineShapeOf(plan.channel);
  const floatsPerSample = 2 * (inputChannels + outputChannels) + tickWordsPerSample(lineTablesOf(plan));
  // Each stretch copies the history before it, so it should not be much shorter than that.
  return Math.ceil(Math.max(JOB_FLOATS / floatsPerSample, Math.min(before, (32 * JOB_FLOATS) / floatsPerSample)));
}

/** WebAssembly SIMD, on the calling thread and `threads` - 1 more. */
export async function createWasmBackend(threads: number): Promise<Backend> {
  const crew = await Crew.start(threads);
  const words = new Words();
  return {
    name: "wasm",
    depth: crew.depth,
    maxSymbols: (batch) => maxSymbols(batch, threads > 1),
    maxSamples,
    async run(batch) {
      const work = workOf(batch);
      collectGains(batch, await crew.run(work.tables, () => makeJob(batch, work, words)));
    },
    async filter(stretch) {
      await crew.run(lineTablesOf(stretch.plan), () => {
        const line = packStretch(words, stretch);
        return { line, words: words.used(), inputs: { samples: stretch.input }, outputs: { samples: stretch.output } };
      });
    },
    destroy: () => crew.stop(),
  };
}
