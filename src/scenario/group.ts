import { type FieldPath, InputError, show } from "../checks/errors.js";
import { LIMITS } from "../checks/limits.js";
import { type Fields, number, whole } from "../checks/values.js";
import { type Mixing, resolveCorrelation } from "./correlation.js";
import { type Profile, resolveProfile } from "./profile.js";
import type { Direction } from "./types.js";

/** A checked group of users: everything about them but their columns. */
export interface Group {
  readonly id: string;
  readonly count: number;
  readonly profile: Profile;
  readonly dopplerHz: number;
  readonly frequencyOffsetHz: number;
  readonly gainDb: number;
  /** The group's own, or else the scenario's. */
  readonly snrDb: number | undefined;
  readonly mixing: Mixing | undefined;
}

/** What a group needs to know of the scenario around it. */
export interface GroupContext {
  readonly direction: Direction;
  readonly txAntennas: number;
  readonly rxAntennas: number;
  readonly snrDb: number | undefined;
  readonly sampleRateHz: number;
  readonly frequencyHz: number | undefined;
  readonly maxDelay: { readonly samples: number; readonly reason: string };
}

export const GROUP_KEYS = [
  "profile",
  "count",
  "allocation",
  "id",
  "dopplerHz",
  "speedKmh",
  "delaySpreadNs",
  "kFactorDb",
  "correlation",
  "gainDb",
  "delayNs",
  "frequencyOffsetHz",
  "snrDb",
] as const;
export type GroupFields = Fields<(typeof GROUP_KEYS)[number]>;

const LIGHT_SPEED_KMH = 299_792_458 * 3.6;
export const MAX_DECIBELS = 200;

function resolveDoppler(spec: GroupFields, path: FieldPath, { sampleRateHz, frequencyHz }: GroupContext): number {
  const maxHz = sampleRateHz / 2;
  if (spec.speedKmh === undefined) return number(spec.dopplerHz ?? 0, [...path, "dopplerHz"], 0, maxHz);
  const at = [...path, "speedKmh"];
  if (spec.dopplerHz !== undefined) throw new InputError("is given beside dopplerHz. Keep one of them.", at);
  if (frequencyHz === undefined) {
    throw new InputError(`${show(spec.speedKmh)} needs carrier.frequencyHz. Add it, or give dopplerHz.`, at);
  }
  const hzPerKmh = frequencyHz / LIGHT_SPEED_KMH;
  return number(spec.speedKmh, at, 0, Math.floor(maxHz / hzPerKmh)) * hzPerKmh;
}

export function resolveGroup(spec: GroupFields, position: number, context: GroupContext): Group {
  const path = ["users", position];
  const at = (key: string): FieldPath => [...path, key];
  const id = spec.id ?? position;
  if (typeof id !== "string" && !Number.isFinite(id)) {
    throw new InputError(`${show(id)} is not allowed. Use a name or a number.`, at("id"));
  }
  if (spec.snrDb !== undefined && context.direction === "uplink") {
    throw new InputError(
      `${show(spec.snrDb)} is for the downlink only: an uplink receiver has one noise. Use gainDb, or the scenario's snrDb.`,
      at("snrDb"),
    );
  }
  const profile = resolveProfile(spec, path, context.sampleRateHz);
  const longest = Math.max(...profile.delaysSamples);
  if (longest > context.maxDelay.samples) {
    throw new InputError(
      `a delay of ${Number(longest.toFixed(3))} samples${spec.delayNs ? ", delayNs included," : ""} is past ${context.maxDelay.samples}, ${context.maxDelay.reason}`,
      at("profile"),
    );
  }
  const nyquistHz = context.sampleRateHz / 2;
  return {
    id: String(id),
    count: whole(spec.count ?? 1, at("count"), 1, LIMITS.users),
    profile,
    dopplerHz: resolveDoppler(spec, path, context),
    frequencyOffsetHz: number(spec.frequencyOffsetHz ?? 0, at("frequencyOffsetHz"), -nyquistHz, nyquistHz),
    gainDb: number(spec.gainDb ?? 0, at("gainDb"), -MAX_DECIBELS, MAX_DECIBELS),
    snrDb: spec.snrDb === undefined ? context.snrDb : number(spec.snrDb, at("snrDb"), -MAX_DECIBELS, 2 * MAX_DECIBELS),
    mixing: resolveCorrelation(spec.correlation ?? "low", at("correlation"), context),
  };
}
