import type { FrameRecord } from "../../generated/records.js";
import { lineShapeOf } from "../../model/delay-line.js";
import type { Plan } from "../../model/plan.js";
import type { Channel } from "../../scenario/resolve.js";
import { sortedGainFloats } from "../packed/gains.js";
import { type LineTables, lineTablesOf, packStretch, tickWordsPerSample } from "../packed/line.js";
import { Words } from "../packed/words.js";
import type { Stretch } from "../types.js";
import type { Queue } from "./queue.js";
import { COMPLEX_BYTES, fadingDispatches, fftDispatches, QUAD_BYTES, threadsOf, twiddleQuads } from "./submission.js";

/** Rows of delayed input for each input channel. */
const rowsPerChannel = ({ links }: LineTables): number => (links.uplink ? links.tapStride : links.delays);
const runSamples = ({ knotSamples }: LineTables): number => Math.min(4, knotSamples);

/** The largest buffer of a stretch is at most `fixedBytes` plus `bytes` for each sample. `cost` is in multiply-adds. */
export function sampleDemand(plan: Plan<Channel>): { fixedBytes: number; bytes: number; cost: number } {
  const tables = lineTablesOf(plan);
  const { before, after, inputChannels, outputChannels } = lineShapeOf(plan.channel);
  const gainBytes = 4 * sortedGainFloats(tables);
  const delayedRows = inputChannels * rowsPerChannel(tables);
  const bytes = Math.max(
    (QUAD_BYTES * delayedRows) / runSamples(tables),
    gainBytes / tables.knotSamples,
    COMPLEX_BYTES * Math.max(inputChannels, outputChannels),
    4 * tickWordsPerSample(tables),
  );
  // A stretch may start and end inside a run, and between knots.
  const fixedBytes = Math.max(
    COMPLEX_BYTES * (before + after) * inputChannels,
    3 * gainBytes,
    2 * QUAD_BYTES * delayedRows,
  );
  return { fixedBytes, bytes, cost: (4 / runSamples(tables)) * (gainBytes / 4 + 16 * delayedRows) };
}

const twiddles = new Map<number, Float32Array>();

/** Runs a stretch that fits the device. */
export async function runLine(queue: Queue, stretch: Stretch): Promise<void> {
  const tables = lineTablesOf(stretch.plan);
  const { links } = tables;
  const words = new Words();
  const line = packStretch(words, stretch);
  const { inputChannels, outputChannels, windows, windowSamples } = line;
  const runs = Math.ceil((line.skip + line.samples) / runSamples(tables)) - Math.floor(line.skip / runSamples(tables));
  const delayedQuads = inputChannels * rowsPerChannel(tables) * runs;
  const windowQuads = (windows * outputChannels * windowSamples) / 4;
  // The delay line reads no other field.
  const frame = {
    moments: line.knots,
    ticksAt: 0,
    ticksPerMoment: links.clocks * (1 + line.spinning),
    gainStride: sortedGainFloats(tables) / 2,
    spanQuads: runs,
    rowsPerAntenna: rowsPerChannel(tables),
    fftQuads: windowSamples / 4,
  } as FrameRecord;
  const quadTables = twiddles.get(windowSamples) ?? twiddleQuads(windowSamples);
  twiddles.set(windowSamples, quadTables);

  const dispatches = [
    ...fadingDispatches(links, tables.packed.mixed, line.knots, 1),
    threadsOf("line.delayTaps", delayedQuads),
    threadsOf("line.sumTaps", runs * outputChannels),
  ];
  if (windows > 0) {
    dispatches.push(
      threadsOf("line.loadWindows", windowQuads),
      ...fftDispatches("transform", 0, windows * outputChannels, frame.fftQuads),
      threadsOf("line.pickBins", windows * line.picks),
    );
  }
  await queue.run({
    variant: { ici: false, residual: false },
    tables: tables.words,
    quadTables,
    batch: words.used(),
    records: { links, line, frame },
    bytes: {
      input: stretch.input.byteLength,
      gains: COMPLEX_BYTES * line.knots * frame.gainStride,
      scratch: QUAD_BYTES * Math.max(delayedQuads, windowQuads),
      trees: 0,
      output: COMPLEX_BYTES * line.samples * outputChannels,
    },
    uploads: [{ buffer: "input", atBytes: 0, values: stretch.input }],
    dispatches,
    downloads: [{ buffer: "output", atBytes: 0, values: stretch.output }],
  });
}
