import { InputError } from "../checks/errors.js";
import { LIMITS } from "../checks/limits.js";
import { fadingOf } from "../fading/models.js";
import { TAYLOR_TERMS, TONE_WORDS } from "../generated/records.js";
import { memoized } from "../platform/memoize.js";
import type { Group } from "../scenario/group.js";
import type { Channel, ResolvedScenario } from "../scenario/resolve.js";
import { lineShapeOf } from "./delay-line.js";

const COMPLEX_BYTES = 8;
/** Rows as wide as the carrier: a delay's phasor tables, a base antenna's signals and sums, and its residual's rings. */
const ROWS_PER_DELAY = 1.5;
const ROWS_PER_BASE_ANTENNA = 7;
const RESIDUAL_ROWS = 24;
/** Copies of the users' packed columns: this symbol, the one before, and the CSI. */
const PACKED_COPIES = 3;
/** Copies of the filter's history: the filter's own, a call's input, the backend's, and its planes. */
const HISTORY_COPIES = 4;
/** The filter keeps this much of each delayed input at once. */
const DELAYED_SAMPLES = 272;

/** Listed tones are in the host's tables as they grow, in their final copy, and in the backend's. */
const TONE_COPIES = 4;

/** Gains, slopes and their polynomials for every tap of every link, and the tones that are listed for each link. */
const fadingBytes = memoized(({ groups, users, txAntennas, rxAntennas, maxTaps }: Channel): number => {
  const tonesOf = (group: Group): number =>
    fadingOf(group).lists.reduce((sum, list) => sum + (list?.perLink ? list.count : 0), 0);
  const tones = groups.reduce((sum, group) => sum + group.count * tonesOf(group), 0);
  const values = users * 4 * Math.ceil(maxTaps / 4) * (TAYLOR_TERMS + 2);
  return txAntennas * rxAntennas * (values * COMPLEX_BYTES + TONE_COPIES * 4 * TONE_WORDS * tones);
});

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
  const residualRows = channel.residual === "noise" ? RESIDUAL_ROWS : 0;
  const rows = ROWS_PER_DELAY * distinctTaps(channel) + (ROWS_PER_BASE_ANTENNA + residualRows) * baseAntennas;
  const values = rows * carrier.subcarriers + PACKED_COPIES * userAntennas * packedColumns;
  const prefixTables = residualRows * distinctTaps(channel) * carrier.cyclicPrefix.length;
  return fadingBytes(channel) + (values + prefixTables) * COMPLEX_BYTES;
}

/** The same for the time-domain filter, which keeps its longest delay of every input channel. */
export function filterMemoryBytes(channel: Channel): number {
  const { before, inputChannels } = lineShapeOf(channel);
  const delayedRows = channel.txAntennas * (channel.direction === "uplink" ? channel.maxTaps : distinctTaps(channel));
  return (
    fadingBytes(channel) + (HISTORY_COPIES * before * inputChannels + DELAYED_SAMPLES * delayedRows) * COMPLEX_BYTES
  );
}

/** Refuses a size before it is allocated. */
export function checkMemory(bytes: number, what: string, remedy: string): void {
  if (bytes <= LIMITS.memoryBytes) return;
  const gibibytes = (count: number): string => `${Number((count / 2 ** 30).toFixed(2))} GiB`;
  throw new InputError(
    `${what} would need ${gibibytes(bytes)}, over the limit of ${gibibytes(LIMITS.memoryBytes)}. ${remedy}`,
  );
}
