import type { UserRecord } from "../../../generated/records.js";
import type { Tables } from "../tables.js";

/** How much one symbol's users ask for. Each method turns it into a cost. */
export interface Load {
  readonly tables: Tables;
  /** Whether anything is convolved with E. */
  readonly convolving: boolean;
  /** Pairs of antennas over all users, and those times columns. */
  readonly links: number;
  readonly linkColumns: number;
  /** Over all links: columns × taps, and columns × late taps. */
  readonly tapColumns: number;
  readonly lateColumns: number;
  /** The multiply-adds of G, X, Y and G' where each user sums its own, margins included. */
  readonly perUserSums: number;
  /** Users' antennas that need a convolution, and the positions that those give in all. */
  readonly convolutions: number;
  readonly convolvedPositions: number;
}

/** One symbol's cost in complex multiply-adds, or Infinity where the method cannot serve. */
export type MethodCost = (load: Load) => number;

export function loadOf(tables: Tables, users: readonly UserRecord[]): Load {
  const { grid, links, packed, lateTaps } = tables;
  const { uplink, txAntennas, rxAntennas } = links;
  const pairs = txAntennas * rxAntennas;
  const userAntennas = uplink ? txAntennas : rxAntennas;
  // In the uplink, Doppler leakage is convolved once for all users.
  const ownIci = uplink ? 0 : grid.ici;
  let [columns, tapColumns, lateColumns, marginSums, convolutions, convolvedPositions] = [0, 0, 0, 0, 0, 0];
  for (const { userChannel, width, reachLow, reachHigh, tail } of users) {
    // Tails cost too little to count.
    if (tail) continue;
    const { index, taps } = packed.userChannels[userChannel].delaySet;
    const leakingTaps = lateTaps[index] + ownIci * taps;
    columns += width;
    tapColumns += pairs * width * taps;
    lateColumns += pairs * width * lateTaps[index];
    if (leakingTaps === 0) continue;
    marginSums += pairs * (reachHigh - reachLow) * (leakingTaps + 1);
    convolutions += userAntennas;
    convolvedPositions += userAntennas * (uplink ? reachHigh - reachLow : width);
  }
  return {
    tables,
    convolving: grid.band > 0 && grid.lateDelays + ownIci > 0,
    links: pairs * users.length,
    linkColumns: pairs * columns,
    tapColumns,
    lateColumns,
    perUserSums: tapColumns + lateColumns + marginSums,
    convolutions,
    convolvedPositions,
  };
}
