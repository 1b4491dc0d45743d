import { type LinksRecord, TRAFFIC_WORDS, type TrafficRecord, writeTraffic } from "../../generated/records.js";
import type { Plan } from "../../model/plan.js";
import { memoized } from "../../platform/memoize.js";
import { axisBitsOf, spacingOf } from "../traffic.js";
import type { Traffic } from "../types.js";
import { packLinks } from "./links.js";
import { Words } from "./words.js";

type Strips = Pick<TrafficRecord, "strips" | "stripSymbols"> & { words: Int32Array };

/** Appends a `Traffic` record and its lists, and gives its place. */
export function addTraffic(words: Words, traffic: Traffic, strips?: Strips): number {
  const at = words.reserve(TRAFFIC_WORDS);
  const record = {
    axisBits: axisBitsOf(traffic),
    perSpacing: 1 / spacingOf(traffic),
    levelsAt: words.addFloats(traffic.levels) - at,
    keysAt: words.addInts(traffic.keys) - at,
    stripsAt: words.addInts(strips?.words ?? []) - at,
    strips: strips?.strips ?? 0,
    stripSymbols: strips?.stripSymbols ?? 0,
  };
  writeTraffic(words, at, record);
  return at;
}

/** All that a seed changes: the first words of every method's tables, and the uplink receiver's key. */
export const keysOf = memoized(
  (draw: Plan): { words: Int32Array; noise: Pick<LinksRecord, "noiseKey0" | "noiseKey1"> } => {
    const words = new Words();
    const { noiseKey0, noiseKey1 } = packLinks(words, draw).record;
    return { words: words.used(), noise: { noiseKey0, noiseKey1 } };
  },
);
