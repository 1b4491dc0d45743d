import { rootsOfUnity } from "../../../dsp/fft.js";
import {
  BANK_WORDS,
  CLUSTER_SET_WORDS,
  type ClustersRecord,
  ROW_WORDS,
  writeBank,
  writeClusterSet,
  writeRow,
} from "../../../generated/records.js";
import type { Design } from "../../../model/clusters/types.js";
import type { Plan } from "../../../model/plan.js";
import { memoized } from "../../../platform/memoize.js";
import { NO_BAND } from "../../../scenario/resolve.js";
import { packGrid, type Tables } from "../tables.js";
import { Words } from "../words.js";
import { addEdges, banksOf } from "./edges.js";
import type { Packing } from "./packing.js";
import { Planes } from "./planes.js";
import { addRowSums, rowRecords, rowsOf } from "./rows.js";

function pack(plan: Plan, design: Design): Tables {
  const words = new Words();
  const tables = packGrid(words, plan, NO_BAND, false);
  const { grid, links, prefixes, packed } = tables;
  const { fftSize, span } = grid;
  const planes = new Planes(design.form, Math.max(...design.clusters.map(({ rows }) => rows.length)), fftSize);
  const [firstBin, halfBin] = [Math.floor(grid.firstHalfBins / 2), grid.firstHalfBins % 2 !== 0];
  const packing: Packing = {
    words,
    design,
    planes,
    uplink: links.uplink === 1,
    fftSize,
    span,
    firstBin,
    halfBin,
    prefixes,
  };

  const rows = rowsOf(packing);
  const delays = packed.delaySets.map(({ delaysSamples }) => delaysSamples);
  const banks = banksOf(packing, delays);
  const wholeWindow = planes.meanFrom(0);
  const sets = delays.map((delaysSamples, set) => ({
    sumsAt: addRowSums(packing, rows, delaysSamples),
    ...addEdges(packing, banks, set, delaysSamples),
    csiAt: words.addFloats(
      prefixes.flatMap((prefix) =>
        delaysSamples.flatMap((delay) => (delay > prefix ? planes.meanFrom(delay - prefix) : wholeWindow)),
      ),
    ),
  }));

  // As the first sample and the one past the last.
  const echoes = [
    ...rows.filter(({ echo }) => echo).map(({ cluster }) => [-cluster.anchorSamples, -prefixes[0]]),
    ...[...banks.values()].filter(({ echo }) => echo).map(({ first, last }) => [-last, -first]),
  ];
  const { edgeInterpolator } = design;
  const coarsePoints = banks.size > 0 ? edgeInterpolator.pointCount(span) : 0;
  const turns = Array.from(
    // Kernels take points in pairs, so there is one to spare.
    { length: coarsePoints + 1 },
    (_, point) => (-2 * Math.PI * (firstBin + edgeInterpolator.positionOf(point))) / fftSize,
  );
  const clusters: ClustersRecord = {
    planes: planes.count,
    atNodes: Number(design.form === "tones"),
    firstBin,
    halfBin: Number(halfBin),
    rootsAt: words.addFloats(rootsOfUnity(fftSize)),
    inTime: Number(banks.size > 0 || rows.some(({ direct }) => !direct)),
    echoFirst: echoes.length > 0 ? Math.min(...echoes.map(([first]) => first)) : 0,
    echoEnd: echoes.length > 0 ? Math.max(...echoes.map(([, end]) => end)) : 0,
    rows: rows.length,
    rowsAt: words.addRecords(rowRecords(packing, rows), ROW_WORDS, writeRow),
    banks: banks.size,
    banksAt: words.addRecords([...banks.values()], BANK_WORDS, writeBank),
    bankEntries: [...banks.values()].reduce((sum, { first, last }) => sum + last - first + 1, 0),
    edgeShift: Math.log2(edgeInterpolator.step),
    edgePoints: edgeInterpolator.points,
    edgeWeightsAt: words.addFloats(edgeInterpolator.weights()),
    coarsePoints,
    turnsAt: words.addFloats(turns.flatMap((angle) => [Math.cos(angle), Math.sin(angle)])),
    maxEdges: sets.reduce((most, { edges }) => Math.max(most, edges), 0),
    setsAt: words.addRecords(sets, CLUSTER_SET_WORDS, writeClusterSet),
  };
  return { ...tables, words: words.used().slice(), clusters, nodesSamples: planes.nodesSamples };
}

const byDesign = memoized((plan: Plan) => memoized((design: Design) => pack(plan, design)));

/** A plan and a design for it, as both fast backends read them. */
export function clusterTablesOf(plan: Plan, design: Design): Tables {
  return byDesign(plan)(design);
}
