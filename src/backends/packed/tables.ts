import {
  type ClustersRecord,
  DELAY_WORDS,
  type DelayRecord,
  type GridRecord,
  type LinksRecord,
  RING_WORDS,
  writeDelay,
  writeRing,
} from "../../generated/records.js";
import type { Plan } from "../../model/plan.js";
import { droppedRings, ringPower } from "../../model/residual.js";
import { columnFrequency, spanOf } from "../../model/timing.js";
import { memoized } from "../../platform/memoize.js";
import { NO_BAND } from "../../scenario/resolve.js";
import { convolutionLength, directCost, envelopeSpectrum, fftCost, halfCotangent } from "./envelope.js";
import { type PackedLinks, packLinks } from "./links.js";
import { Words } from "./words.js";

/** A plan as both fast backends read it. */
export interface Tables {
  readonly words: Int32Array<ArrayBuffer>;
  readonly links: LinksRecord;
  readonly grid: GridRecord;
  readonly packed: PackedLinks;
  /** The distinct prefix lengths. An index into it is a prefix class. */
  readonly prefixes: readonly number[];
  /** By delay set: taps that are late for the shortest prefix. */
  readonly lateTaps: readonly number[];
  /** For the cluster method, whose `grid` has band `none`. Nodes are in samples from the window's centre. */
  readonly clusters?: ClustersRecord;
  readonly nodesSamples?: readonly number[];
}

/** delay / (2 N) in fixed point. Times the whole number 2 k, its wrap-around is the phase's own. */
export function phaseRate(delaySamples: number, fftSize: number): { high: number; low: number } {
  const scaled = (delaySamples / (2 * fftSize)) * 2 ** 32;
  return { high: Math.round(scaled), low: scaled - Math.round(scaled) };
}

function delayRecord(samples: number, fftSize: number, lateIndex: number): DelayRecord {
  const { high, low } = phaseRate(samples, fftSize);
  const angle = (-2 * Math.PI * samples) / fftSize;
  return { samples, phaseHigh: high, phaseLow: low, stepRe: Math.cos(angle), stepIm: Math.sin(angle), lateIndex };
}

/** Appends what every method reads. The caller takes the words once it has added its own. */
export function packGrid(words: Words, plan: Plan, band: number, ici: boolean): Omit<Tables, "words"> {
  const { carrier } = plan.channel;
  const { fftSize, subcarriers } = carrier;
  const packed = packLinks(words, plan);
  const prefixes = [...new Set(carrier.cyclicPrefix)].sort((a, b) => a - b);
  // With band `none` no tap counts as late.
  const isLate = (delay: number, prefix: number): boolean => band !== NO_BAND && delay > prefix;
  const countLate = (prefix: number): number[] =>
    packed.delaySets.map(({ delaysSamples }) => delaysSamples.filter((delay) => isLate(delay, prefix)).length);

  const delays = packed.delaySets.flatMap(({ delaysSamples }) => delaysSamples);
  const lateDelays: number[] = [];
  const records = delays.map((delay, i) =>
    delayRecord(delay, fftSize, isLate(delay, prefixes[0]) ? lateDelays.push(i) - 1 : -1),
  );
  const span = spanOf(carrier);
  const fftLength = convolutionLength(fftSize, span);
  const rings = droppedRings(plan.channel);
  const grid: GridRecord = {
    fftSize,
    columns: subcarriers,
    span,
    gap: carrier.dc === "skipped" ? Math.floor(subcarriers / 2) : span,
    firstHalfBins: 2 * (columnFrequency(carrier, subcarriers - 1) - (span - 1)),
    band,
    ici: Number(ici),
    firstLateAt: words.addInts(
      prefixes.flatMap((prefix) => countLate(prefix).map((late, i) => packed.delaySets[i].taps - late)),
    ),
    lateDelays: lateDelays.length,
    lateDelaysAt: words.addInts(lateDelays),
    envelopeAt: words.addFloats(
      Array.from({ length: band + 5 }, (_, distance) => (distance > band ? 0 : halfCotangent(distance, fftSize))),
    ),
    fftLength,
    rowsByFft: Number(fftCost(fftLength) < directCost({ band, fftSize }, span)),
    spectrumAt: words.addFloats(band > 0 ? envelopeSpectrum(fftSize, span, band) : new Float32Array(2 * fftLength)),
    rings: rings.length,
    ringsAt: words.addRecords(rings, RING_WORDS, writeRing),
    ringPowersAt: words.addFloats(
      prefixes.flatMap((prefix) =>
        delays.flatMap((delay) => rings.map((ring) => ringPower(ring, delay - prefix, fftSize))),
      ),
    ),
  };
  const links = { ...packed.record, delaysAt: words.addRecords(records, DELAY_WORDS, writeDelay) };
  return { links, grid, packed, prefixes, lateTaps: countLate(prefixes[0]) };
}

/** For the banded methods. */
export const tablesOf = memoized((plan: Plan): Tables => {
  const words = new Words();
  const tables = packGrid(words, plan, plan.channel.band, plan.channel.ici);
  return { ...tables, words: words.used().slice() };
});
