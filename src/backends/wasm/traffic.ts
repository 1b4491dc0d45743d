import type { Kernels } from "./kernels.js";
import type { GridJob, JobTables } from "./types.js";

/** Makes a job's data, has `run` send it through the channel, and counts the errors. No grid leaves the kernels' memory. */
export function runTraffic(kernels: Kernels, { links }: JobTables, job: GridJob, run: (plain: GridJob) => void): void {
  const { symbols, words, work, trafficAt = 0 } = job;
  const totals = job.outputs.totals as Float32Array;
  const floats = [work.txColumns, links.rxAntennas * work.rxColumns, links.rxAntennas * work.packedColumns].map(
    (values) => 2 * symbols * values,
  );
  const [records, sums, tx, rx, csi] = [words.length, totals.length, ...floats].map((count) => kernels.reserve(count));
  kernels.ints.set(words, records / 4);
  kernels.call.makeData(records + 4 * trafficAt, symbols, tx);
  // Views are made when they are read, as the memory may grow until then.
  const view = (address: number, count: number): Float32Array =>
    kernels.floats.subarray(address / 4, address / 4 + count);
  run({
    ...job,
    inputs: {
      ...job.inputs,
      get tx() {
        return view(tx, floats[0]);
      },
    },
    outputs: {
      ...job.outputs,
      get rx() {
        return view(rx, floats[1]);
      },
      get csi() {
        return view(csi, floats[2]);
      },
    },
  });
  kernels.call.countErrors(records + 4 * trafficAt, records, symbols, tx, rx, csi, sums);
  kernels.read(sums, totals, 0, totals.length);
}
