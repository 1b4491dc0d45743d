import { type FieldPath, InputError, show } from "../checks/errors.js";
import { LIMITS } from "../checks/limits.js";
import { choice, type Fields, fields, list, number, whole } from "../checks/values.js";
import tables from "../generated/profiles.js";

/** A checked power delay profile. Taps keep the order in which they were written. */
export interface Profile {
  /** The table's name, or `custom`. */
  readonly name: string;
  readonly delaysSamples: readonly number[];
  /** Linear, and summing to 1. */
  readonly powers: readonly number[];
  readonly specular: Specular | undefined;
  /** True for `awgn`, whose one tap does not fade. */
  readonly fixed: boolean;
}

export interface Specular {
  readonly row: number;
  readonly dopplerFraction: number;
}

export interface ProfileTable {
  standard: string;
  delayUnit: string;
  delays: readonly number[];
  powersDb: readonly number[];
  specular?: Specular;
}

export const PROFILE_TABLES: Readonly<Record<string, ProfileTable>> = {
  ...tables,
  flat: { standard: "one Rayleigh tap", delayUnit: "ns", delays: [0], powersDb: [0] },
  awgn: { standard: "one tap of gain 1", delayUnit: "ns", delays: [0], powersDb: [0] },
};
export const PROFILE_NAMES: readonly string[] = Object.keys(PROFILE_TABLES);
export const PROFILE_KEYS = ["delaysNs", "delaysSamples", "powersDb", "specular"] as const;
export const SPECULAR_KEYS = ["row", "dopplerFraction"] as const;

const MAX_DELAY = 1e12;

function customTable(value: unknown, path: FieldPath): ProfileTable {
  const spec = fields(value, path, PROFILE_KEYS);
  if ((spec.delaysNs === undefined) === (spec.delaysSamples === undefined)) {
    throw new InputError("give exactly one of delaysNs and delaysSamples.", path);
  }
  const numbers = (key: (typeof PROFILE_KEYS)[number], min: number, max: number): number[] =>
    list(spec[key], [...path, key], LIMITS.taps).map((entry, i) => number(entry, [...path, key, i], min, max));
  const inNs = spec.delaysNs !== undefined;
  const delays = numbers(inNs ? "delaysNs" : "delaysSamples", 0, MAX_DELAY);
  const powersDb = numbers("powersDb", -1000, 1000);
  if (delays.length !== powersDb.length) {
    throw new InputError(`has ${powersDb.length} entries for ${delays.length} delays. Give one for each.`, [
      ...path,
      "powersDb",
    ]);
  }
  const table: ProfileTable = { standard: "custom", delayUnit: inNs ? "ns" : "samples", delays, powersDb };
  if (spec.specular !== undefined) {
    const at = [...path, "specular"];
    const tone = fields(spec.specular, at, SPECULAR_KEYS);
    table.specular = {
      row: whole(tone.row, [...at, "row"], 0, delays.length - 1),
      dopplerFraction: number(tone.dopplerFraction ?? 0.7, [...at, "dopplerFraction"], -1, 1),
    };
  }
  return table;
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
export function resolveProfile(
  group: Fields<"profile" | "delaySpreadNs" | "kFactorDb" | "delayNs">,
  groupPath: FieldPath,
  sampleRateHz: number,
): Profile {
  const at = (key: string): FieldPath => [...groupPath, key];
  if (group.profile === undefined) throw new InputError("is missing. Name one, such as EVA or flat.", at("profile"));
  const name = typeof group.profile === "string" ? choice(group.profile, at("profile"), PROFILE_NAMES) : "custom";
  const table = name === "custom" ? customTable(group.profile, at("profile")) : PROFILE_TABLES[name];
  let powers = normalised(table.powersDb.map((db) => 10 ** (db / 10)));

  if (group.kFactorDb !== undefined) {
    const kFactorDb = number(group.kFactorDb, at("kFactorDb"), -100, 100);
    if (!table.specular || powers.length < 2) {
      throw new InputError(
        `${kFactorDb} needs a specular row beside Rayleigh rows, and profile ${name} has none. Use TDL-D or TDL-E, or give custom taps a "specular" row.`,
        at("kFactorDb"),
      );
    }
    powers = withKFactor(powers, table.specular.row, kFactorDb);
  }

  const samplesPerNs = sampleRateHz / 1e9;
  let samplesPerUnit = table.delayUnit === "samples" ? 1 : samplesPerNs;
  if (table.delayUnit === "normalized") {
    if (group.delaySpreadNs === undefined) {
      throw new InputError(`is missing, and ${name} has normalised delays. Add one, such as 100.`, at("delaySpreadNs"));
    }
    samplesPerUnit *= number(group.delaySpreadNs, at("delaySpreadNs"), 0, MAX_DELAY);
    if (group.kFactorDb !== undefined) samplesPerUnit /= rmsSpread(table.delays, powers);
  } else if (group.delaySpreadNs !== undefined) {
    throw new InputError(
      `${show(group.delaySpreadNs)} cannot scale profile ${name}, whose delays are fixed. Remove it, or use a normalised profile such as TDL-A.`,
      at("delaySpreadNs"),
    );
  }

  const extraSamples = number(group.delayNs ?? 0, at("delayNs"), -MAX_DELAY, MAX_DELAY) * samplesPerNs;
  const delaysSamples = table.delays.map((delay) => snap(delay * samplesPerUnit + extraSamples));
  if (Math.min(...delaysSamples) < 0) {
    throw new InputError(`${group.delayNs} makes a tap's delay negative. Delays must be 0 or more.`, at("delayNs"));
  }
  return { name, delaysSamples, powers, specular: table.specular, fixed: name === "awgn" };
}
