import { InputError } from "../checks/errors.js";
import { LIMITS } from "../checks/limits.js";
import { TAYLOR_TERMS } from "../generated/records.js";
import { memoized } from "../platform/memoize.js";
import type { Channel, ResolvedScenario } from "../scenario/resolve.js";
import { lineShapeOf } from "./delay-line.js";

const COMPLEX_BYTES = 8;

/** Gains, slopes and their polynomials, for every tap of every link. */
function fadingBytes({ users, txAntennas, rxAntennas, maxTaps }: Channel): number {
  return users * txAntennas * rxAntennas * 4 * Math.ceil(maxTaps / 4) * (TAYLOR_TERMS + 2) * COMPLEX_BYTES;
}

/** Taps in all, counting groups with the same delays once. */
const distinctTaps = memoized(({ groups }: Channel): number => {
  const lists = new Map(groups.map(({ profile }) => [profile.delaysSamples.join(), profile.delaysSamples.length]));
  return [...lists.values()].reduce((sum, taps) => sum + taps, 0);
});

/** The tables, and the working arrays of one symbol. Each `wasm` thread holds its own copy. */
export function memoryBytes({ channel, packedColumns }: ResolvedScenario): number {
  const { carrier, txAntennas, rxAntennas } = channel;
  const [userAntennas, baseAntennas] =
    channel.direction === "downlink" ? [rxAntennas, txAntennas] : [txAntennas, rxAntennas];
  const residualRows = channel.residual === "noise" ? 24 : 0;
  const rows = 1.5 * distinctTaps(channel) + (7 + residualRows) * baseAntennas;
  const values = rows * carrier.subcarriers + 3 * userAntennas * packedColumns;
  const prefixTables = residualRows * distinctTaps(channel) * carrier.cyclicPrefix.length;
  return fadingBytes(channel) + (values + prefixTables) * COMPLEX_BYTES;
}

/** The same for the time-domain filter, which keeps its longest delay of every input channel. */
export function filterMemoryBytes(channel: Channel): number {
  const { before, inputChannels } = lineShapeOf(channel);
  const delayedRows = channel.txAntennas * (channel.direction === "uplink" ? channel.maxTaps : distinctTaps(channel));
  return fadingBytes(channel) + (4 * before * inputChannels + 272 * delayedRows) * COMPLEX_BYTES;
}

/** Refuses a size before it is allocated. */
export function checkMemory(bytes: number, what: string, remedy: string): void {
  if (bytes <= LIMITS.memoryBytes) return;
  const gibibytes = (count: number): string => `${Number((count / 2 ** 30).toFixed(2))} GiB`;
  throw new InputError(
    `${what} would need ${gibibytes(bytes)}, over the limit of ${gibibytes(LIMITS.memoryBytes)}. ${remedy}`,
  );
}
