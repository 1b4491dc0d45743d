import {
  type FrameRecord,
  RUN_QUADS,
  USER_WORDS,
  type UserRecord,
  WINDOW_WORDS,
  type WindowRecord,
  writeUser,
  writeWindow,
} from "../../generated/records.js";
import { memoized } from "../../platform/memoize.js";
import { sortedGainFloats } from "../packed/gains.js";
import { Words } from "../packed/words.js";
import type { Work } from "../packed/work.js";
import { COMPLEX_BYTES, QUAD_BYTES, type WorkingBytes } from "./submission.js";

type ScratchName = "signalsAt" | "deltasAt" | "spreadsAt" | "rowsAt" | "responsesAt" | "windowValuesAt" | "ringSumsAt";
type Counts = Pick<
  FrameRecord,
  "spanQuads" | "rowQuads" | "rowsPerAntenna" | "windowQuads" | "ownQuads" | "fftQuads" | "treeLeaves" | "spreading"
>;

/** How a batch's users map to threads and memory. */
export interface Arrangement {
  readonly counts: Counts;
  readonly windows: readonly WindowRecord[];
  readonly trees: number;
  /** Quads for each symbol. */
  readonly scratch: Record<ScratchName, number>;
  /** For each symbol, without CSI. */
  readonly bytes: WorkingBytes;
  /** Of the lists that `threadListsOf` makes. */
  readonly listBytes: number;
}

const quadsBetween = (low: number, high: number): number => Math.ceil(high / 4) - (low >> 2);

export const arrangementOf = memoized(({ tables, users, record }: Work): Arrangement => {
  const { grid, links } = tables;
  const spanQuads = Math.ceil(grid.span / 4);
  const fftQuads = grid.fftLength / 4;
  const spreading = grid.band > 0 && (grid.slots > 0 || grid.ici === 1);
  const hasWindows = spreading && !record.byTaps && (!links.uplink || grid.slots > 0);
  const run = links.uplink ? 1 : RUN_QUADS;
  let windowQuads = 0;
  let ownQuads = 0;
  const windows = users.map(({ low, high, reachLow, reachHigh, tail }) => {
    const reach = record.usersByFft
      ? { firstQuad: 0, quads: fftQuads }
      : { firstQuad: reachLow >> 2, quads: run * Math.ceil(quadsBetween(reachLow, reachHigh) / run) };
    const window = {
      at: windowQuads,
      firstQuad: reach.firstQuad,
      quads: hasWindows ? reach.quads : 0,
      ownAt: ownQuads,
    };
    windowQuads += window.quads;
    if (!tail) ownQuads += quadsBetween(low, high);
    return window;
  });

  const [base, user] = links.uplink ? [links.rxAntennas, links.txAntennas] : [links.txAntennas, links.rxAntennas];
  const downlinkOnly = (quads: number): number => (links.uplink ? 0 : quads);
  const rowQuads = spreading && record.rowsByFft ? fftQuads : spanQuads;
  const rowsPerAntenna = 1 + record.byTaps * (grid.slots + downlinkOnly(grid.ici * links.delays));
  const treeLeaves = 2 ** Math.ceil(Math.log2(4 * spanQuads));
  const trees = base * (links.uplink ? grid.rings : Math.sign(grid.rings));
  const scratch = {
    signalsAt: base * spanQuads,
    deltasAt: downlinkOnly(base * spanQuads),
    spreadsAt: links.uplink ? user * windowQuads : base * spanQuads,
    rowsAt: base * rowsPerAntenna * rowQuads,
    responsesAt: downlinkOnly(record.byTaps * (1 + grid.ici) * base * links.delays * spanQuads),
    windowValuesAt: user * windowQuads,
    ringSumsAt: downlinkOnly(base * grid.rings * spanQuads),
  };
  const bytes = {
    // Twice, for the symbol before the batch.
    input: COMPLEX_BYTES * links.txAntennas * (2 * record.txColumns + record.tailColumns),
    gains: 4 * (1 + grid.ici) * sortedGainFloats(tables),
    scratch: QUAD_BYTES * Object.values(scratch).reduce((sum, quads) => sum + quads),
    trees: 4 * 2 * treeLeaves * trees,
    output: COMPLEX_BYTES * links.rxAntennas * record.rxColumns,
  };
  const listBytes = 4 * (users.length * (USER_WORDS + WINDOW_WORDS) + 2 * (windowQuads + ownQuads) + spanQuads);
  const counts = {
    spanQuads,
    rowQuads,
    rowsPerAntenna,
    windowQuads,
    ownQuads,
    fftQuads,
    treeLeaves,
    spreading: Number(spreading),
  };
  return { counts, windows, trees, scratch, bytes, listBytes };
});

/** By quad, the users who reach it, in user order. */
function addCover(
  words: Words,
  users: readonly UserRecord[],
  counts: Counts,
): { coverStartsAt: number; coverAt: number } {
  const forEachQuad = (visit: (quad: number, user: number) => void): void => {
    for (const [index, user] of users.entries()) {
      const [low, high] = counts.windowQuads > 0 ? [user.reachLow, user.reachHigh] : [user.low, user.high];
      for (let quad = low >> 2; 4 * quad < high; quad++) visit(quad, index);
    }
  };
  const starts = new Int32Array(counts.spanQuads + 1);
  forEachQuad((quad) => starts[quad + 1]++);
  for (let quad = 0; quad < counts.spanQuads; quad++) starts[quad + 1] += starts[quad];
  const coverStartsAt = words.addInts(starts);
  const coverAt = words.reserve(starts[counts.spanQuads]);
  forEachQuad((quad, user) => {
    words.ints[coverAt + starts[quad]++] = user;
  });
  return { coverStartsAt, coverAt };
}

type ListName = "usersAt" | "windowsAt" | "windowOwnersAt" | "ownersAt" | "coverStartsAt" | "coverAt";

/** The lists by which a thread finds its user with one read. They lead the `batch` binding. */
export const threadListsOf = memoized((work: Work): { words: Int32Array; offsets: Pick<FrameRecord, ListName> } => {
  const { counts, windows, listBytes } = arrangementOf(work);
  const words = new Words(listBytes / 4);
  const usersAt = words.addRecords(work.users, USER_WORDS, writeUser);
  const windowsAt = words.addRecords(windows, WINDOW_WORDS, writeWindow);
  const windowOwnersAt = words.reserve(counts.windowQuads);
  const ownersAt = words.reserve(counts.ownQuads);
  for (const [user, { at, quads, ownAt }] of windows.entries()) {
    words.ints.fill(user, windowOwnersAt + at, windowOwnersAt + at + quads);
    words.ints.fill(user, ownersAt + ownAt, ownersAt + (windows[user + 1]?.ownAt ?? counts.ownQuads));
  }
  const cover = work.tables.links.uplink ? addCover(words, work.users, counts) : { coverStartsAt: 0, coverAt: 0 };
  return { words: words.used(), offsets: { usersAt, windowsAt, windowOwnersAt, ownersAt, ...cover } };
});
