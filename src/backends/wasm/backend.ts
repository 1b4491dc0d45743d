import { CLOCK_READING_WORDS } from "../../generated/records.js";
import { sortedGainFloats } from "../packed/gains.js";
import { packBlock, spansOf, wordsPerSample } from "../packed/line/block.js";
import { lineTablesOf } from "../packed/line/tables.js";
import { tablesOf } from "../packed/tables.js";
import { Words } from "../packed/words.js";
import { workOf } from "../packed/work.js";
import { type Backend, type Batch, type GainSource, ROW_MULTIPLE } from "../types.js";
import { collectGains, makeJob } from "./job.js";
import { WorkerPool } from "./worker-pool.js";

/** Bounds the arrays that a job makes beside the caller's. */
const JOB_FLOATS = 2 ** 19;
/** The same for what travels to a worker and back. */
const COPIED_FLOATS = 2 ** 21;
/** About a millisecond. A shorter job does not pay for its message. */
const LEAST_SHARED_COST = 2 ** 22;

function maxSymbols(batch: Batch, threads: number): number {
  const tables = tablesOf(batch.plan);
  const gainFloats = batch.supplied?.perSymbol || batch.wanted ? sortedGainFloats(tables) : 0;
  const gridFloats = batch.traffic
    ? batch.previous.length + 4 * tables.links.rxAntennas * workOf(batch).record.rxColumns
    : 0;
  const byMemory = JOB_FLOATS / (16 + tables.links.clocks * CLOCK_READING_WORDS + gainFloats + gridFloats);
  // Fewer symbols would leave lanes idle.
  if (batch.traffic && gridFloats < COPIED_FLOATS && byMemory < ROW_MULTIPLE) return ROW_MULTIPLE;
  if (threads === 1) return Math.ceil(byMemory);
  const { record, cost } = workOf(batch);
  const copiedFloats =
    2 * tables.links.rxAntennas * record.rxColumns + (batch.tx.length + (batch.csi?.length ?? 0)) / batch.symbols;
  // Jobs are as long as they can be: a thread expands the fading's polynomials anew for each segment that it enters.
  const share = Math.max(batch.symbols / threads, LEAST_SHARED_COST / cost);
  return Math.ceil(Math.min(byMemory, COPIED_FLOATS / copiedFloats, ROW_MULTIPLE * Math.ceil(share / ROW_MULTIPLE)));
}

export function maxSamples(source: GainSource): number {
  const tables = lineTablesOf(source.plan);
  const { before, inputChannels, outputChannels } = tables.shape;
  const gainFloats = source.supplied ? (2 * sortedGainFloats(tables)) / source.supplied.stepSamples : 0;
  const floatsPerSample = 2 * (inputChannels + outputChannels) + gainFloats + wordsPerSample(tables, spansOf(source));
  // Each block copies the history before it, so it should not be much shorter than that.
  return Math.ceil(Math.max(JOB_FLOATS / floatsPerSample, Math.min(before, (32 * JOB_FLOATS) / floatsPerSample)));
}

/** WebAssembly SIMD, on the calling thread and `threads` - 1 more. */
export async function createWasmBackend(threads: number): Promise<Backend> {
  const pool = await WorkerPool.start(threads);
  const words = new Words();
  return {
    name: "wasm",
    depth: pool.depth,
    maxSymbols: (batch) => maxSymbols(batch, threads),
    maxSamples,
    async run(batch) {
      const work = workOf(batch);
      collectGains(batch, await pool.run(work.tables, () => makeJob(batch, work, words)));
    },
    async filter(block) {
      await pool.run(lineTablesOf(block.plan), () => {
        const { line, gains } = packBlock(words, block);
        return {
          line,
          words: words.used(),
          inputs: { samples: block.input, gains },
          outputs: { samples: block.output },
        };
      });
    },
    destroy: () => pool.stop(),
  };
}
