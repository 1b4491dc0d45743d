// The packed tables are laid out for loops. These follow them with the indexes that let a thread find its own item.
import {
  BANK_WORDS,
  CLUSTER_SET_WORDS,
  type ClusterFrameRecord,
  type ClustersRecord,
  EDGE_WORDS,
  type EdgeRecord,
  ROW_SUM_WORDS,
  ROW_WORDS,
  type RowRecord,
  readBank,
  readClusterSet,
  readEdge,
  readRow,
  readRowSum,
  SHARE_WORDS,
  TERM_RUN_WORDS,
  TERM_SET_WORDS,
  TERM_WORDS,
  type TermRecord,
  type TermRunRecord,
  type TermSetRecord,
  writeRow,
  writeShare,
  writeTerm,
  writeTermRun,
  writeTermSet,
} from "../../../generated/records.js";
import { memoized } from "../../../platform/memoize.js";
import { ANY_PREFIX } from "../../packed/clusters/edges.js";
import type { Tables } from "../../packed/tables.js";
import { Words } from "../../packed/words.js";

export interface IndexedTables {
  readonly words: Int32Array;
  readonly clusters: ClustersRecord;
  readonly places: Pick<ClusterFrameRecord, "rowsAt" | "fftRows" | "termSetsAt" | "maxTerms" | "entryBanksAt">;
  /** With the direct ones last. */
  readonly rows: readonly RowRecord[];
  /** By delay set: the taps of each of those rows, and then the number of edges. */
  readonly termCounts: readonly (readonly number[])[];
}

const listOf = <Item>(length: number, item: (index: number) => Item): Item[] =>
  Array.from({ length }, (_, index) => item(index));

/** The transpose of mixing: by bank entry, the edges that it is part of. */
function addShares(words: Words, edges: readonly EdgeRecord[], bankEntries: number): number {
  const starts = new Int32Array(bankEntries + 1);
  for (const { entry, entries } of edges) for (let i = 0; i < entries; i++) starts[entry + i + 1] += SHARE_WORDS;
  starts[0] = words.reserve(edges.reduce((sum, { entries }) => sum + entries * SHARE_WORDS, 0));
  for (let entry = 0; entry < bankEntries; entry++) starts[entry + 1] += starts[entry];
  const sharesAt = words.addInts(starts);
  for (const [edge, { entry, entries, weightsAt }] of edges.entries()) {
    for (let i = 0; i < entries; i++) {
      writeShare(words, starts[entry + i], { edge, weight: words.floats[weightsAt + i] });
      starts[entry + i] += SHARE_WORDS;
    }
  }
  return sharesAt;
}

export const indexedTablesOf = memoized((tables: Tables): IndexedTables => {
  const clusters = tables.clusters as ClustersRecord;
  const words = new Words(2 * tables.words.length);
  words.addInts(tables.words);
  const packedRows = listOf(clusters.rows, (row) => readRow(words, clusters.rowsAt + row * ROW_WORDS));
  const order = [...packedRows.keys()].sort((a, b) => packedRows[a].direct - packedRows[b].direct);
  const rows = order.map((row) => packedRows[row]);

  const termCounts: number[][] = [];
  const sets = listOf(tables.links.delaySets, (set): TermSetRecord => {
    const { sumsAt, edges: count, edgesAt } = readClusterSet(words, clusters.setsAt + set * CLUSTER_SET_WORDS);
    const edges = listOf(count, (edge) => readEdge(words, edgesAt + edge * EDGE_WORDS));
    const terms: TermRecord[] = [];
    const runs = order.map((row): TermRunRecord => {
      const { firstTap, taps, mixAt, phasorsAt } = readRowSum(words, sumsAt + row * ROW_SUM_WORDS);
      for (let i = 0; i < taps; i++) {
        const own = { tap: firstTap + i, mixAt: mixAt + i * clusters.planes };
        terms.push({ ...own, longestPrefix: ANY_PREFIX, phaseRe: 1, phaseIm: 0 });
      }
      return { firstTerm: terms.length - taps, taps, phasorsAt };
    });
    termCounts.push([...runs.map(({ taps }) => taps), count]);
    return {
      termsAt: words.addRecords([...terms, ...edges], TERM_WORDS, writeTerm),
      terms: terms.length + count,
      runsAt: words.addRecords(runs, TERM_RUN_WORDS, writeTermRun),
      firstEdge: terms.length,
      edges: count,
      edgesAt,
      sharesAt: tables.links.uplink ? addShares(words, edges, clusters.bankEntries) : 0,
    };
  });

  const entryBanksAt = words.reserve(clusters.bankEntries);
  for (let bank = 0; bank < clusters.banks; bank++) {
    const { entry, first, last } = readBank(words, clusters.banksAt + bank * BANK_WORDS);
    words.ints.fill(bank, entryBanksAt + entry, entryBanksAt + entry + last - first + 1);
  }
  const places = {
    rowsAt: words.addRecords(rows, ROW_WORDS, writeRow),
    fftRows: rows.filter(({ direct }) => !direct).length,
    termSetsAt: words.addRecords(sets, TERM_SET_WORDS, writeTermSet),
    maxTerms: sets.reduce((most, { terms }) => Math.max(most, terms), 0),
    entryBanksAt,
  };
  return { words: words.used(), clusters, places, rows, termCounts };
});
