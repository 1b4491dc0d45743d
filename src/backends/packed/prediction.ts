import { weakestDbOf } from "../../fading/power.js";
import { delaySetKey } from "../../model/clusters/demand.js";
import type { GainSource } from "../../model/clusters/planner.js";
import { hasFastFft } from "../../model/clusters/search.js";
import { makePlan } from "../../model/plan.js";
import { spanOf } from "../../model/timing.js";
import type { GridChannel, ResolvedScenario } from "../../scenario/resolve.js";
import type { MethodName } from "../types.js";
import type { Choice } from "./methods/index.js";
import { workOf } from "./work.js";

/** The share of the FFT above which fractional edges grow hard to mix. */
const CROWDED = 0.92;
/** A spread of uplink gains, in dB, that takes a real part of float32's range. */
const WIDE_SPREAD_DB = 10;

/** The way that the fast backends take for a scenario, and the accuracy that it is predicted to keep. */
export interface Prediction {
  readonly method: MethodName;
  /** For the worst user, on the worst columns. Infinity where a band is computed just as it is written. */
  readonly predictedDb: number;
  readonly groupsDb: readonly number[];
  readonly clusters: readonly { readonly anchorSamples: number; readonly order: number }[];
  /** The most that any user has. */
  readonly edges: number;
  /** In one symbol, for each of the base station's antennas. */
  readonly ffts: number;
  readonly warning: string | undefined;
}

const toDb = (error: number): number => -10 * Math.log10(error);
const worstDb = ({ errors }: Choice): number => toDb(errors.reduce((most, error) => Math.max(most, error), 0));

function remedyFor({ carrier, direction, groups }: GridChannel, source: GainSource): string {
  const gains = groups.map(weakestDbOf);
  const spreadDb = gains.reduce((a, b) => Math.max(a, b)) - gains.reduce((a, b) => Math.min(a, b));
  if (!hasFastFft(carrier.fftSize)) return "Use an FFT size with no prime factor above 5";
  const fractional = groups.some(({ profile }) => !profile.delaysSamples.every(Number.isInteger));
  if (fractional && spanOf(carrier) > CROWDED * carrier.fftSize) return "Use whole-sample delays or wider guard bands";
  if (source === "generated" && direction === "uplink" && spreadDb > WIDE_SPREAD_DB) {
    return `The weakest user is ${Number(spreadDb.toFixed(1))} dB under the strongest, whose error falls on it. Bring their gainDb closer`;
  }
  return "Use less Doppler and frequency offset or fewer distinct delays";
}

/** What to say where no method reaches `accuracyDb`. */
export function shortfallOf(channel: GridChannel, choice: Choice, source: GainSource): string | undefined {
  const { accuracyDb } = channel;
  if (accuracyDb === undefined || worstDb(choice) >= accuracyDb) return undefined;
  const gains = source === "generated" ? "" : " with supplied gains";
  const reachedDb = (Math.floor(10 * worstDb(choice)) / 10).toFixed(1);
  return `accuracyDb: ${accuracyDb} is out of reach${gains}. The best plan is used, and is predicted to keep ${reachedDb} dB. ${remedyFor(channel, source)}, or lower accuracyDb, or use the reference backend.`;
}

export function predictionOf(resolved: ResolvedScenario): Prediction {
  const { channel } = resolved;
  const { choice } = workOf({ plan: makePlan(channel), placement: resolved, tails: undefined });
  const { method, design, errors } = choice;
  const sets = new Map<string, number>();
  const weakestDb = channel.groups.reduce((least, group) => Math.min(least, weakestDbOf(group)), Infinity);
  const predictedDb = worstDb(choice);
  const groupsDb = channel.groups.map((group) => {
    // The uplink's users share one grid, and so each other's errors.
    if (channel.direction === "uplink") return predictedDb + weakestDbOf(group) - weakestDb;
    const key = delaySetKey(group);
    if (!sets.has(key)) sets.set(key, sets.size);
    return toDb(errors[sets.get(key) as number] ?? 0);
  });
  return {
    method,
    predictedDb,
    groupsDb,
    clusters: design?.clusters.map(({ anchorSamples, rows }) => ({ anchorSamples, order: rows.length - 1 })) ?? [],
    edges: design?.edges.reduce((most, { length }) => Math.max(most, length), 0) ?? 0,
    ffts: design?.ffts ?? 0,
    warning: shortfallOf(channel, choice, "generated"),
  };
}
