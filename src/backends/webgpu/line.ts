import type { FrameRecord } from "../../generated/records.js";
import { lineShapeOf } from "../../model/delay-line.js";
import type { Plan } from "../../model/plan.js";
import type { Channel } from "../../scenario/resolve.js";
import { sortedGainFloats } from "../packed/gains.js";
import { type LineTables, lineTablesOf, packBlock, readingWordsPerSample } from "../packed/line.js";
import { Words } from "../packed/words.js";
import type { SampleBlock } from "../types.js";
import {
  COMPLEX_BYTES,
  chunked,
  fadingDispatches,
  QUAD_BYTES,
  type Submission,
  threadsOf,
  userTurns,
} from "./submission.js";

/** Rows of delayed input for each input channel. */
const rowsPerChannel = ({ links }: LineTables): number => (links.uplink ? links.tapStride : links.delays);
const runSamples = ({ knotSamples }: LineTables): number => Math.min(4, knotSamples);

/** The largest buffer of a block is at most `fixedBytes` plus `bytes` for each sample. `cost` is in multiply-adds. */
export function sampleDemand(plan: Plan<Channel>): { fixedBytes: number; bytes: number; cost: number } {
  const tables = lineTablesOf(plan);
  const { before, after, inputChannels, outputChannels } = lineShapeOf(plan.channel);
  const gainBytes = 4 * sortedGainFloats(tables);
  const delayedRows = inputChannels * rowsPerChannel(tables);
  const bytes = Math.max(
    (QUAD_BYTES * delayedRows) / runSamples(tables),
    gainBytes / tables.knotSamples,
    COMPLEX_BYTES * Math.max(inputChannels, outputChannels),
    4 * readingWordsPerSample(tables),
  );
  // A block may start and end inside a run, and between knots.
  const fixedBytes = Math.max(
    COMPLEX_BYTES * (before + after) * inputChannels,
    3 * gainBytes,
    2 * QUAD_BYTES * delayedRows,
  );
  return { fixedBytes, bytes, cost: (4 / runSamples(tables)) * (gainBytes / 4 + 16 * delayedRows) };
}

const NO_TABLES = new Float32Array();

/** For a block that fits the device. Its records are written to `words`. */
export function lineSubmission(block: SampleBlock, words = new Words()): Submission {
  const tables = lineTablesOf(block.plan);
  const { links } = tables;
  const line = packBlock(words, block);
  const { inputChannels, outputChannels } = line;
  const runs = Math.ceil((line.skip + line.samples) / runSamples(tables)) - Math.floor(line.skip / runSamples(tables));
  const delayedQuads = inputChannels * rowsPerChannel(tables) * runs;
  // The delay line reads no other field.
  const frame = {
    instants: line.knots,
    readingsAt: 0,
    readingsPerInstant: links.clocks * (1 + line.hasOffset),
    gainStride: sortedGainFloats(tables) / 2,
    spanQuads: runs,
    rowsPerAntenna: rowsPerChannel(tables),
  } as FrameRecord;

  const dispatches = [
    ...fadingDispatches(links, tables.packed.mixed, line.knots, 1),
    threadsOf("line.delayTaps", delayedQuads),
    ...chunked("line.sumTaps", runs * outputChannels, links.uplink ? links.userChannels : 1, userTurns(links)),
  ];
  return {
    variant: { ici: false, residual: false },
    tables: tables.words,
    quadTables: NO_TABLES,
    batch: words.used(),
    records: { links, line, frame },
    bytes: {
      input: block.input.byteLength,
      gains: COMPLEX_BYTES * line.knots * frame.gainStride,
      scratch: QUAD_BYTES * delayedQuads,
      trees: 0,
      output: COMPLEX_BYTES * line.samples * outputChannels,
    },
    uploads: [{ buffer: "input", atBytes: 0, values: block.input }],
    dispatches,
    downloads: [
      { buffer: "output", atBytes: 0, floats: block.output.length, take: (values) => block.output.set(values) },
    ],
  };
}
