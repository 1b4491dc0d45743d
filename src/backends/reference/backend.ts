import { countOnHost } from "../traffic.js";
import type { Backend, Batch } from "../types.js";
import { runBlock } from "./filter.js";
import { runBatch } from "./grid.js";

/** The plainest float64 reading of the model, for verification. It shares no arithmetic with the fast backends. */
export function createReferenceBackend(): Backend {
  const run = async (batch: Batch): Promise<void> => runBatch({ ...batch, plan: batch.draw ?? batch.plan });
  return {
    name: "reference",
    depth: 1,
    maxSymbols: () => Infinity,
    run: (batch) => (batch.traffic ? countOnHost(batch, batch.traffic, run) : run(batch)),
    maxSamples: () => Infinity,
    filter: async (block) => runBlock(block),
    destroy: () => {},
  };
}
