import {
  CLOCK_READING_WORDS,
  type LineRecord,
  type LinksRecord,
  SHIFT_WORDS,
  writeShift,
} from "../../generated/records.js";
import { interpolator, lineShapeOf } from "../../model/delay-line.js";
import type { Plan } from "../../model/plan.js";
import { memoized } from "../../platform/memoize.js";
import type { Channel } from "../../scenario/resolve.js";
import type { SampleBlock } from "../types.js";
import { addReadings } from "./fading.js";
import { type PackedLinks, packLinks } from "./links.js";
import { Words } from "./words.js";

/** A plan as the fast time-domain filters read it. */
export interface LineTables {
  readonly words: Int32Array<ArrayBuffer>;
  readonly links: LinksRecord;
  readonly packed: PackedLinks;
  readonly knotSamples: number;
  readonly hasOffset: boolean;
}

/** A line between knots misses a tone by the square of this over 8: 94 dB down. */
const RADIANS_PER_KNOT = 0.0126;
const MAX_KNOT_SAMPLES = 256;

export const lineTablesOf = memoized((plan: Plan<Channel>): LineTables => {
  const words = new Words();
  const packed = packLinks(words, plan);
  const shifts = packed.delaySets
    .flatMap(({ delaysSamples }) => delaysSamples)
    .map((delay) => ({
      whole: Math.floor(delay),
      interpolatorAt: Number.isInteger(delay) ? -1 : words.addFloats(interpolator(delay).weights),
    }));
  const links = { ...packed.record, delaysAt: words.addRecords(shifts, SHIFT_WORDS, writeShift) };
  const dopplerHz = packed.clocks.reduce((most, clock) => Math.max(most, clock.dopplerHz), 0);
  const longest = (RADIANS_PER_KNOT * plan.channel.sampleRateHz) / (2 * Math.PI * dopplerHz);
  const knotSamples = Math.max(1, Math.min(MAX_KNOT_SAMPLES, 2 ** Math.floor(Math.log2(longest))));
  const hasOffset = packed.clocks.some(({ offsetHz }) => offsetHz !== 0);
  return { words: words.used().slice(), links, packed, knotSamples, hasOffset };
});

/** Words of readings for each sample. */
export function readingWordsPerSample({ links, knotSamples, hasOffset }: LineTables): number {
  return (links.clocks * CLOCK_READING_WORDS * (hasOffset ? 2 : 1)) / knotSamples;
}

/**
 * Starts `words` afresh with each knot's readings, and describes the block. Knots lie at fixed sample numbers, so
 * chunking changes nothing. A frequency offset may be far faster than any Doppler, so it is applied apart.
 */
export function packBlock(words: Words, { plan, firstSample, samples }: SampleBlock): LineRecord {
  const { packed, knotSamples, hasOffset } = lineTablesOf(plan);
  const skip = firstSample % knotSamples;
  const firstKnotSample = firstSample - skip;
  const knots = Math.ceil((skip + samples) / knotSamples) + 1;
  const still = hasOffset ? packed.clocks.map((clock) => ({ ...clock, offsetHz: 0 })) : packed.clocks;
  words.length = 0;
  for (let knot = 0; knot < knots; knot++) {
    addReadings(words, still, firstKnotSample + knot * knotSamples);
    if (hasOffset) addReadings(words, packed.clocks, firstKnotSample + knot * knotSamples);
  }
  return {
    ...lineShapeOf(plan.channel),
    samples,
    knotSamples,
    skip,
    knots,
    hasOffset: Number(hasOffset),
    counterLow: firstKnotSample >>> 0,
    counterHigh: Math.floor(firstKnotSample / 2 ** 32),
  };
}
