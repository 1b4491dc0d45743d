import { fastestHz } from "../../../fading/train.js";
import { type LinksRecord, SHIFT_WORDS, writeShift } from "../../../generated/records.js";
import { fadingShapeOf, interpolator, type LineShape, lineShapeOf } from "../../../model/delay-line.js";
import type { Plan } from "../../../model/plan.js";
import { memoized } from "../../../platform/memoize.js";
import type { Channel } from "../../../scenario/resolve.js";
import { type PackedLinks, packLinks } from "../links.js";
import { Words } from "../words.js";

/** A plan as the fast time-domain filters read it. */
export interface LineTables {
  readonly words: Int32Array<ArrayBuffer>;
  readonly links: LinksRecord;
  readonly packed: PackedLinks;
  readonly channel: Channel;
  readonly shape: LineShape;
  /** Of the fastest tone, without frequency offsets. */
  readonly radiansPerSample: number;
  readonly hasOffset: boolean;
  /** Taps of all users, for one pair of antennas. */
  readonly taps: number;
  /** Delayed inputs that need the interpolator, for one transmit antenna. In the downlink, users share them. */
  readonly interpolations: number;
}

const fractionalIn = ({ delaysSamples }: { delaysSamples: readonly number[] }): number =>
  delaysSamples.filter((delay) => !Number.isInteger(delay)).length;

export const lineTablesOf = memoized((plan: Plan<Channel>): LineTables => {
  const { channel } = plan;
  const words = new Words();
  const packed = packLinks(words, { ...plan, channel: fadingShapeOf(channel) });
  const wholeAt = words.addFloats([1, 0, 0, 0]);
  const shifts = packed.delaySets
    .flatMap(({ delaysSamples }) => delaysSamples)
    .map(interpolator)
    .map(({ oldest, weights }) => ({
      oldest,
      weights: weights.length,
      weightsAt: weights.length === 1 ? wholeAt : words.addFloats(weights),
    }));
  const links = { ...packed.record, delaysAt: words.addRecords(shifts, SHIFT_WORDS, writeShift) };
  const dopplerHz = packed.clocks.reduce(
    (most, { train, dopplerHz }) => Math.max(most, train ? fastestHz(train, dopplerHz) : dopplerHz),
    0,
  );
  const sets = packed.userChannels.map(({ delaySet }) => delaySet);
  return {
    words: words.used().slice(),
    links,
    packed,
    channel,
    shape: lineShapeOf(channel),
    radiansPerSample: (2 * Math.PI * dopplerHz) / channel.sampleRateHz,
    hasOffset: packed.clocks.some(({ offsetHz }) => offsetHz !== 0),
    taps: sets.reduce((sum, { taps }) => sum + taps, 0),
    interpolations: (links.uplink ? sets : packed.delaySets).reduce((sum, set) => sum + fractionalIn(set), 0),
  };
});
