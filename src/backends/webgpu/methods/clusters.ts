// `clusters`: taps that lie near one whole delay share its FFTs, and edges make up the difference.
import { CLOCK_READING_WORDS, type FrameRecord, SYMBOL_TIMING_WORDS } from "../../../generated/records.js";
import { memoized } from "../../../platform/memoize.js";
import { sortedGainFloats } from "../../packed/gains.js";
import { Words } from "../../packed/words.js";
import { addNodeReadings, addTiming, type Work } from "../../packed/work.js";
import type { Batch } from "../../types.js";
import { clusterListsOf } from "../clusters/lists.js";
import { clusterStages } from "../clusters/stages.js";
import { indexedTablesOf } from "../clusters/tables.js";
import { COMPLEX_BYTES, fadingDispatches, placeAreas, threadsOf } from "../submission.js";
import type { GridProgram } from "./types.js";

/** Complex values for each symbol. */
const scratchOf = memoized((work: Work) => {
  const { links, grid } = work.tables;
  const { uplink, txAntennas, rxAntennas } = links;
  const { clusters, places: indexes } = indexedTablesOf(work.tables);
  const { rowPoints, edgePoints, groups, rowChunks, bankChunks } = clusterListsOf(work).places;
  const [base, user] = uplink ? [rxAntennas, txAntennas] : [txAntennas, rxAntennas];
  // The downlink also transforms the symbol before the batch.
  const transformed = clusters.inTime * base * grid.fftSize * Math.max(uplink ? 1 : 2, indexes.fftRows);
  return {
    termsAt: base * user * links.userChannels * indexes.maxTerms,
    rowValuesAt: base * user * rowPoints,
    edgeValuesAt: user * edgePoints,
    groupValuesAt: base * groups * clusters.maxEdges,
    banksAt: base * clusters.bankEntries * (uplink ? bankChunks : clusters.coarsePoints),
    samplesAt: base * clusters.bankEntries,
    spectraAt: base * (uplink ? clusters.rows * 4 * rowChunks : (clusters.rows - indexes.fftRows) * grid.columns),
    deltasAt: uplink * 2 * user * (work.record.packedColumns + work.record.tailColumns),
    pingAt: transformed,
    pongAt: transformed,
  };
});

/** The instants in each symbol that have gains: its centre, and the nodes. All the centres come first. */
function instantsOf(
  work: Work,
  { plan, supplied, wanted }: Batch,
): { centres: number; nodes: number; sloped: boolean } {
  const { planes, atNodes } = indexedTablesOf(work.tables).clusters;
  if (atNodes) return { centres: Number(wanted !== undefined), nodes: planes, sloped: wanted?.slopes !== undefined };
  return { centres: 1, nodes: 0, sloped: supplied ? plan.channel.ici : planes > 1 || wanted?.slopes !== undefined };
}

export const clusters: GridProgram = {
  demand(work, batch) {
    const { centres, nodes, sloped } = instantsOf(work, batch);
    return {
      gains: 4 * sortedGainFloats(work.tables) * (centres + nodes) * (sloped ? 2 : 1),
      scratch: COMPLEX_BYTES * placeAreas(scratchOf(work), 1).size,
      trees: 0,
      readings: 4 * (SYMBOL_TIMING_WORDS + CLOCK_READING_WORDS * (1 + nodes) * work.tables.links.clocks),
      fixed: Math.max(indexedTablesOf(work.tables).words.byteLength, clusterListsOf(work).words.byteLength),
    };
  },

  submission(batch, work, transferred) {
    const { symbols, supplied, csi } = batch;
    const { tables } = work;
    const { links, grid } = tables;
    const indexed = indexedTablesOf(tables);
    const lists = clusterListsOf(work);
    const words = new Words();
    const { timingsAt, readingsAt } = addTiming(words, batch, tables);
    const nodeReadingsAt = addNodeReadings(words, batch, tables);
    const { centres, nodes, sloped } = instantsOf(work, batch);
    const held = supplied?.perSymbol === false;
    const instants = held ? 1 : symbols * (centres + nodes);
    const gainStride = sortedGainFloats(tables) / 2;
    // Neither the fading nor this method reads any other field.
    const frame = {
      ...transferred,
      timingsAt,
      instants,
      readingsAt: centres ? readingsAt : nodeReadingsAt,
      readingsPerInstant: links.clocks,
      gainStride,
      slopesAt: instants * gainStride,
    } as FrameRecord;
    const planes = nodes
      ? { planesAt: symbols * centres * gainStride, symbolStride: nodes * gainStride, planeStride: gainStride }
      : { planesAt: 0, symbolStride: held ? 0 : gainStride, planeStride: frame.slopesAt };
    const areas = placeAreas(scratchOf(work), symbols);
    const places = { ...planes, ...indexed.places, ...lists.places, ...areas.offsets };
    return {
      variant: { ici: sloped, residual: false },
      tables: indexed.words,
      quadTables: lists.words,
      words,
      records: { links, grid, work: work.record, frame, clusters: indexed.clusters, places },
      bytes: {
        gains: COMPLEX_BYTES * frame.slopesAt * (sloped ? 2 : 1),
        scratch: COMPLEX_BYTES * areas.size,
        trees: 0,
      },
      dispatches: [
        ...(supplied
          ? [threadsOf("fading.unpack", frame.slopesAt)]
          : fadingDispatches(links, tables.packed.mixed, instants, sloped ? 2 : 1)),
        ...clusterStages(work, places, symbols, csi !== undefined),
      ],
    };
  },
};
