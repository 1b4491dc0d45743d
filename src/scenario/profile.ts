import { InputError, show } from "../checks/errors.js";
import type { GroupReader, TAPS } from "./description.js";
import { PROFILE_TABLES, type ProfileTable, type Specular } from "./profile-tables.js";
import type { CheckedBy } from "./rules.js";

export { PROFILE_TABLES };

/** The high-speed train of TS 38.101-4 B.3.1. */
export interface Train {
  readonly mastSpacingM: number;
  readonly trackDistanceM: number;
  readonly speedKmh: number;
}

/** A checked power delay profile. Taps keep the order in which they were written. */
export interface Profile {
  /** The table's name, `train` or `custom`. */
  readonly name: string;
  readonly delaysSamples: readonly number[];
  /** Linear, and summing to 1. */
  readonly powers: readonly number[];
  readonly specular: Specular | undefined;
  /** True for `awgn` and a train, whose one tap does not fade. */
  readonly fixed: boolean;
  readonly train: Train | undefined;
  /** As written, for the keys that set its delays. */
  readonly written: {
    readonly unit: ProfileTable["delayUnit"];
    readonly longestDelay: number;
    readonly delaySpreadNs: number | undefined;
    readonly delayNs: number;
  };
}

function customTable(spec: CheckedBy<typeof TAPS>): ProfileTable {
  const delays = spec.read("delaysNs") ?? (spec.read("delaysSamples") as number[]);
  const powersDb = spec.read("powersDb");
  if (delays.length !== powersDb.length) {
    throw new InputError(
      `has ${powersDb.length} entries for ${delays.length} delays. Give one for each.`,
      spec.at("powersDb"),
    );
  }
  const tone = spec.read("specular");
  const specular = tone && {
    row: tone.read("row", { max: delays.length - 1 }),
    dopplerFraction: tone.read("dopplerFraction"),
  };
  return { standard: "custom", delayUnit: spec.has("delaysNs") ? "ns" : "samples", delays, powersDb, specular };
}

function sourceOf(group: GroupReader): { name: string; table: ProfileTable; train?: Train } {
  const profile = group.read("profile");
  if (typeof profile === "string") return { name: profile, table: PROFILE_TABLES[profile] };
  if (profile.name === "taps") return { name: "custom", table: customTable(profile) };
  const track = profile.read("train");
  const train = {
    mastSpacingM: track.read("mastSpacingM"),
    trackDistanceM: track.read("trackDistanceM"),
    speedKmh: track.read("speedKmh"),
  };
  return { name: "train", table: PROFILE_TABLES.awgn, train };
}

function normalised(powers: readonly number[]): number[] {
  const total = powers.reduce((sum, power) => sum + power, 0);
  return powers.map((power) => power / total);
}

export function rmsSpread(delays: readonly number[], powers: readonly number[]): number {
  const mean = delays.reduce((sum, delay, l) => sum + delay * powers[l], 0);
  return Math.sqrt(delays.reduce((sum, delay, l) => sum + (delay - mean) ** 2 * powers[l], 0));
}

/** TR 38.901 7.7.6: scales the Rayleigh rows until the specular row stands kFactorDb above their sum. */
function withKFactor(powers: readonly number[], specularRow: number, kFactorDb: number): number[] {
  const scattered = powers.reduce((sum, power, l) => (l === specularRow ? sum : sum + power), 0);
  const scale = powers[specularRow] / scattered / 10 ** (kFactorDb / 10);
  return normalised(powers.map((power, l) => (l === specularRow ? power : power * scale)));
}

/** Removes the rounding of the unit conversion, so that a delay meant to be whole is whole. */
function snap(samples: number): number {
  return Math.abs(samples - Math.round(samples)) < 1e-9 ? Math.round(samples) : samples;
}

/** The taps of one group, with its scaling and extra delay applied. */
export function resolveProfile(group: GroupReader, sampleRateHz: number): Profile {
  const { name, table, train } = sourceOf(group);
  let powers = normalised(table.powersDb.map((db) => 10 ** (db / 10)));

  const kFactorDb = group.read("kFactorDb");
  if (kFactorDb !== undefined) {
    if (!table.specular || powers.length < 2) {
      throw new InputError(
        `${kFactorDb} needs a specular row beside Rayleigh rows, and profile ${name} has none. Use TDL-D or TDL-E, or give custom taps a "specular" row.`,
        group.at("kFactorDb"),
      );
    }
    powers = withKFactor(powers, table.specular.row, kFactorDb);
  }

  const samplesPerNs = sampleRateHz / 1e9;
  let samplesPerUnit = table.delayUnit === "samples" ? 1 : samplesPerNs;
  const delaySpreadNs = table.delayUnit === "normalized" ? group.read("delaySpreadNs") : undefined;
  if (table.delayUnit === "normalized") {
    if (delaySpreadNs === undefined) {
      throw new InputError(
        `is missing, and ${name} has normalised delays. Add one, such as 100.`,
        group.at("delaySpreadNs"),
      );
    }
    samplesPerUnit *= delaySpreadNs;
    if (kFactorDb !== undefined) samplesPerUnit /= rmsSpread(table.delays, powers);
  } else if (group.has("delaySpreadNs")) {
    throw new InputError(
      `${show(group.given.delaySpreadNs)} cannot scale profile ${name}, whose delays are fixed. Remove it, or use a normalised profile such as TDL-A.`,
      group.at("delaySpreadNs"),
    );
  }

  const delayNs = group.read("delayNs");
  const extraSamples = delayNs * samplesPerNs;
  const delaysSamples = table.delays.map((delay) => snap(delay * samplesPerUnit + extraSamples));
  if (Math.min(...delaysSamples) < 0) {
    throw new InputError(`${delayNs} makes a tap's delay negative. Delays must be 0 or more.`, group.at("delayNs"));
  }
  const written = { unit: table.delayUnit, longestDelay: Math.max(...table.delays), delaySpreadNs, delayNs };
  return {
    name,
    delaysSamples,
    powers,
    specular: table.specular,
    fixed: table === PROFILE_TABLES.awgn,
    train,
    written,
  };
}
