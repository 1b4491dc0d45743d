import { sortedGainFloats, sortGains, unsortGains } from "../packed/gains.js";
import { type Work, workOf } from "../packed/work.js";
import type { Batch } from "../types.js";
import { banded } from "./banded.js";
import { clusters } from "./methods/clusters.js";
import type { GridProgram } from "./methods/types.js";
import type { Queue } from "./queue.js";
import { COMPLEX_BYTES, type Submission, type Transfer } from "./submission.js";

const programOf = ({ method }: Work): GridProgram => (method === "clusters" ? clusters : banded);

/** The largest buffer of a batch is at most `fixedBytes`, or `symbolBytes` for each symbol. */
export function gridDemand(batch: Batch): { fixedBytes: number; symbolBytes: number } {
  const work = workOf(batch);
  const { links } = work.tables;
  const { txColumns, rxColumns, tailColumns } = work.record;
  const { fixed, gains, scratch, trees, readings } = programOf(work).demand(work, batch);
  // Twice, for the symbol before the batch.
  const input = COMPLEX_BYTES * links.txAntennas * (2 * txColumns + tailColumns);
  const output = COMPLEX_BYTES * links.rxAntennas * rxColumns + (batch.csi?.byteLength ?? 0) / batch.symbols;
  const wanted = batch.wanted ? 4 * sortedGainFloats(work.tables) * (batch.wanted.slopes ? 2 : 1) : 0;
  return { fixedBytes: fixed, symbolBytes: Math.max(input, gains, scratch, trees, readings, output + wanted) };
}

/** Arrays that lie end to end in a buffer. */
function transfers(buffer: Transfer["buffer"], ...arrays: (Float32Array | undefined)[]): Transfer[] {
  let end = 0;
  return arrays.flatMap((values) => {
    end += values?.byteLength ?? 0;
    return values ? [{ buffer, atBytes: end - values.byteLength, values }] : [];
  });
}

/** For a batch that fits the device. `gains` and `slopes` receive the wanted ones, in the kernels' layout. */
export function gridSubmission(batch: Batch, gains?: Float32Array, slopes?: Float32Array): Submission {
  const { tx, previous, tails, csi } = batch;
  const rx = batch.rx();
  const work = workOf(batch);
  const tailsAt = (previous.length + tx.length) / 2;
  const program = programOf(work).submission(batch, work, { tailsAt, csiAt: rx.length / 2 });
  const supplied = batch.supplied && sortGains(batch, batch.supplied);
  const slopesAtBytes = COMPLEX_BYTES * program.records.frame.slopesAt;
  const gainTransfers = (values?: Float32Array, changes?: Float32Array): Transfer[] => [
    ...transfers("gains", values),
    ...transfers("gains", changes).map((transfer) => ({ ...transfer, atBytes: slopesAtBytes })),
  ];
  return {
    ...program,
    bytes: {
      ...program.bytes,
      input: COMPLEX_BYTES * tailsAt + (tails?.values.byteLength ?? 0),
      output: rx.byteLength + (csi?.byteLength ?? 0),
    },
    uploads: [...transfers("input", previous, tx, tails?.values), ...gainTransfers(supplied?.values, supplied?.slopes)],
    downloads: [...transfers("output", rx, csi), ...gainTransfers(gains, slopes)],
  };
}

/** Runs a batch that fits the device. */
export async function runGrid(queue: Queue, batch: Batch): Promise<void> {
  const { wanted } = batch;
  const gainFloats = batch.symbols * sortedGainFloats(workOf(batch).tables);
  const [gains, slopes] = [wanted?.values, wanted?.slopes].map((target) => target && new Float32Array(gainFloats));
  await queue.run(gridSubmission(batch, gains, slopes));
  if (gains && wanted) unsortGains(batch, gains, wanted.values);
  if (slopes && wanted?.slopes) unsortGains(batch, slopes, wanted.slopes);
}
