// The fading's gains at chosen samples. They are pure functions of time, so the host can work them out for any backend.
import { addReadings } from "../backends/packed/fading.js";
import { sortedGainFloats, sortTaps } from "../backends/packed/gains.js";
import { lineTablesOf } from "../backends/packed/line/tables.js";
import { Words } from "../backends/packed/words.js";
import { write } from "../backends/reference/complex.js";
import { linkGains } from "../backends/reference/filter.js";
import { Kernels } from "../backends/wasm/kernels.js";
import { kernelModule } from "../backends/wasm/module.js";
import type { Plan } from "../model/plan.js";
import type { Channel } from "../scenario/resolve.js";
import { gainFloatsOf } from "./periods.js";

/** Each gives [snapshot, user, rx, tx, tap]. */
export function referenceGains(plan: Plan<Channel>, samples: readonly number[]): Float32Array {
  const { users, maxTaps } = plan.channel;
  const gains = new Float32Array(samples.length * gainFloatsOf(plan.channel));
  let link = 0;
  for (const sample of samples) {
    for (let user = 0; user < users; user++) {
      for (const taps of linkGains(plan, user, sample)) {
        for (const [tap, gain] of taps.entries()) write(gains, link * maxTaps + tap, gain);
        link++;
      }
    }
  }
  return gains;
}

export async function fastGains(plan: Plan<Channel>, samples: readonly number[]): Promise<Float32Array> {
  const kernels = new Kernels(await WebAssembly.instantiate(await kernelModule()));
  const tables = lineTablesOf(plan);
  const [floats, sortedFloats] = [gainFloatsOf(plan.channel), sortedGainFloats(tables)];
  const gains = new Float32Array(samples.length * floats);
  const words = new Words();
  addReadings(words, tables.packed.clocks, 0);
  kernels.loadTables(tables.links, tables.words);
  const [readings, sorted] = [kernels.reserve(words.length), kernels.reserve(sortedFloats)];
  for (const [row, sample] of samples.entries()) {
    words.length = 0;
    addReadings(words, tables.packed.clocks, sample);
    kernels.ints.set(words.used(), readings / 4);
    kernels.call.fade(readings, sorted, 0);
    const faded = kernels.floats.subarray(sorted / 4, sorted / 4 + sortedFloats);
    sortTaps(tables, faded, gains.subarray(row * floats, (row + 1) * floats), 1, 1);
  }
  return gains;
}
