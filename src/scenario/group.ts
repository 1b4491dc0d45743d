import { InputError, show } from "../checks/errors.js";
import { type Mixing, resolveCorrelation } from "./correlation.js";
import { GROUP, type GroupReader } from "./description.js";
import { type Antennas, type Geometry, resolveGeometry } from "./geometry.js";
import { PROFILE_TABLES, type Profile, resolveProfile } from "./profile.js";
import type { Direction, UserGroup } from "./types.js";

export { MAX_DECIBELS } from "./description.js";

export type SpectrumName = NonNullable<UserGroup["spectrum"]>;

/** A checked group of users: everything about them but their columns. */
export interface Group {
  readonly id: string;
  readonly count: number;
  readonly profile: Profile;
  readonly dopplerHz: number;
  readonly spectrum: SpectrumName;
  readonly geometry: Geometry | undefined;
  readonly frequencyOffsetHz: number;
  readonly gainDb: number;
  /** The group's own, or else the scenario's. */
  readonly snrDb: number | undefined;
  readonly mixing: Mixing | undefined;
}

/** What a group needs to know of the scenario around it. */
export interface GroupContext extends Antennas {
  readonly direction: Direction;
  readonly snrDb: number | undefined;
  readonly sampleRateHz: number;
  readonly frequencyHz: number | undefined;
  readonly maxDelay: { readonly samples: number; readonly reason: string };
}

const LIGHT_SPEED_KMH = 299_792_458 * 3.6;

function resolveSpectrum(spec: GroupReader, { name, fixed }: Profile, geometry?: Geometry): SpectrumName {
  if (!spec.has("spectrum")) return (PROFILE_TABLES[name]?.spectrum ?? spec.read("spectrum")) as SpectrumName;
  const spectrum = spec.read("spectrum");
  if (!fixed && !geometry) return spectrum;
  throw new InputError(
    `${show(spectrum)} would be ignored, as profile ${name} has no Rayleigh taps. Remove it, or use a profile such as TDL-C.`,
    spec.at("spectrum"),
  );
}

function profileDopplerHz(spec: GroupReader, { name, train }: Profile, frequencyHz?: number): number {
  if (!train) return PROFILE_TABLES[name]?.dopplerHz ?? spec.read("dopplerHz");
  if (frequencyHz !== undefined) return (train.speedKmh * frequencyHz) / LIGHT_SPEED_KMH;
  throw new InputError(
    "is missing, and a train needs it. Add one, such as 750, or give carrier.frequencyHz.",
    spec.at("dopplerHz"),
  );
}

function resolveDoppler(spec: GroupReader, profile: Profile, { sampleRateHz, frequencyHz }: GroupContext): number {
  const maxHz = sampleRateHz / 2;
  if (!spec.has("speedKmh")) {
    if (spec.has("dopplerHz")) return spec.read("dopplerHz", { max: maxHz });
    return GROUP.keys.dopplerHz.rule.check(profileDopplerHz(spec, profile, frequencyHz), spec.at("dopplerHz"), {
      max: maxHz,
    });
  }
  const at = spec.at("speedKmh");
  if (spec.has("dopplerHz")) throw new InputError("is given beside dopplerHz. Keep one of them.", at);
  if (frequencyHz === undefined) {
    throw new InputError(`${show(spec.given.speedKmh)} needs carrier.frequencyHz. Add it, or give dopplerHz.`, at);
  }
  const hzPerKmh = frequencyHz / LIGHT_SPEED_KMH;
  return (spec.read("speedKmh", { max: Math.floor(maxHz / hzPerKmh) }) as number) * hzPerKmh;
}

export function resolveGroup(written: unknown, position: number, context: GroupContext): Group {
  const spec = GROUP.check(written, ["users", position]);
  const id = spec.read("id") ?? position;
  if (spec.has("snrDb") && context.direction === "uplink") {
    throw new InputError(
      `${show(spec.given.snrDb)} is for the downlink only: an uplink receiver has one noise. Use gainDb, or the scenario's snrDb.`,
      spec.at("snrDb"),
    );
  }
  const profile = resolveProfile(spec, context.sampleRateHz);
  const longest = Math.max(...profile.delaysSamples);
  if (longest > context.maxDelay.samples) {
    throw new InputError(
      `a delay of ${Number(longest.toFixed(3))} samples${spec.given.delayNs ? ", delayNs included," : ""} is past ${context.maxDelay.samples}, ${context.maxDelay.reason}`,
      spec.at("profile"),
    );
  }
  const nyquistHz = context.sampleRateHz / 2;
  const geometry = resolveGeometry(spec, profile, context);
  return {
    id: String(id),
    count: spec.read("count"),
    profile,
    dopplerHz: resolveDoppler(spec, profile, context),
    spectrum: resolveSpectrum(spec, profile, geometry),
    geometry,
    frequencyOffsetHz: spec.read("frequencyOffsetHz", { min: -nyquistHz, max: nyquistHz }),
    gainDb: spec.read("gainDb"),
    snrDb: spec.read("snrDb") ?? context.snrDb,
    mixing: resolveCorrelation(spec, context),
  };
}
