import type { UserRecord } from "../../generated/records.js";
import type { Tables } from "./tables.js";

/**
 * How a batch's interference is computed. All ways give the same result to float32 rounding.
 * - `band`: each user convolves its own columns and margins with E.
 * - `fft`: each user's convolution is an FFT.
 * - `taps`: users who share delays share one convolution for each tap.
 */
export type Method = "band" | "fft" | "taps";

/** The most that shared tap responses may hold for one symbol, in complex values. */
const MAX_RESPONSE_VALUES = 2 ** 22;

/** A convolution's cost in complex multiply-adds. Band `full` is always an FFT, which gets distance N/2 right. */
function convolutionCosts({ grid }: Tables, outputs: number): { direct: number; fft: number } {
  const full = 2 * grid.band + 1 >= grid.fftSize;
  return {
    direct: full ? Infinity : 1.25 * outputs * grid.band,
    fft: 1.25 * grid.fftLength * Math.log2(grid.fftLength),
  };
}

/** Whether a whole row is cheaper to convolve by FFT. */
export function rowsByFft(tables: Tables): boolean {
  const { direct, fft } = convolutionCosts(tables, tables.grid.span);
  return fft < direct;
}

/** Each way's cost for one symbol, in complex multiply-adds. */
export function methodCosts(tables: Tables, users: readonly UserRecord[]): Record<Method, number> {
  const { grid, links, packed, lateTaps } = tables;
  const { uplink, txAntennas, rxAntennas } = links;
  const pairs = txAntennas * rxAntennas;
  const [userAntennas, baseAntennas] = uplink ? [txAntennas, rxAntennas] : [rxAntennas, txAntennas];
  const downlinkIci = uplink ? 0 : grid.ici;
  let ownTaps = 0;
  let ownLate = 0;
  let reached = 0;
  let convolutions = 0;
  let outputs = 0;
  for (const { member, width, reachLow, reachHigh, tail } of users) {
    if (tail) continue;
    const { index, taps } = packed.members[member].family;
    const spread = lateTaps[index] + downlinkIci * taps;
    ownTaps += width * taps;
    ownLate += width * lateTaps[index];
    if (spread === 0) continue;
    reached += (reachHigh - reachLow) * (spread + 1);
    convolutions += userAntennas;
    outputs += userAntennas * (uplink ? reachHigh - reachLow : width);
  }
  const byUser = pairs * (ownTaps + ownLate + reached);
  // Tails cost too little to count, but may need a convolution when no other user does.
  if (grid.band < 1 || grid.slots + downlinkIci === 0) return { band: byUser, fft: Infinity, taps: Infinity };

  const row = convolutionCosts(tables, grid.span);
  const sharedRows = baseAntennas * (grid.slots + downlinkIci * links.delays);
  const responseValues = baseAntennas * links.delays * (1 + downlinkIci) * grid.span;
  const byTaps =
    sharedRows * (Math.min(row.direct, row.fft) + 4 * grid.span) +
    (uplink ? pairs * (ownTaps + 3 * ownLate) : responseValues + pairs * ownTaps * (1 + grid.ici));
  return {
    band: byUser + convolutionCosts(tables, outputs).direct,
    fft: byUser + convolutions * row.fft,
    taps: responseValues > MAX_RESPONSE_VALUES ? Infinity : byTaps,
  };
}

/** Lets tests run every way on the same batch. A way that cannot serve the batch is still passed over. */
export const methodOverride: { method?: Method } = {};

export function cheapestMethod(costs: Record<Method, number>): Method {
  if (methodOverride.method && costs[methodOverride.method] < Infinity) return methodOverride.method;
  if (costs.taps < Math.min(costs.band, costs.fft)) return "taps";
  return costs.fft < costs.band ? "fft" : "band";
}
