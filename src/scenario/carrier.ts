import { InputError, show } from "../checks/errors.js";
import { LIMITS } from "../checks/limits.js";
import { choice, fields, flag, list, number, whole } from "../checks/values.js";
import { PRESET_NAMES, PRESETS, type Preset } from "./presets.js";
import type { DcMode, Direction } from "./types.js";

/** A checked carrier. */
export interface Carrier {
  readonly preset: string | undefined;
  readonly fftSize: number;
  readonly subcarriers: number;
  /** Samples; the pattern repeats from symbol 0. */
  readonly cyclicPrefix: readonly number[];
  readonly spacingHz: number;
  readonly sampleRateHz: number;
  readonly dc: DcMode;
  readonly frequencyHz: number | undefined;
  readonly phaseCompensation: boolean;
}

export const CARRIER_KEYS = [
  "preset",
  "fftSize",
  "subcarriers",
  "cyclicPrefix",
  "spacingHz",
  "dc",
  "frequencyHz",
  "phaseCompensation",
] as const;
export const DC_MODES = ["used", "skipped", "between"] as const;

const at = (key: string): string[] => ["carrier", key];

function required<T>(value: T | undefined, key: string): T {
  if (value !== undefined) return value;
  throw new InputError(`is missing. Give it, or name a preset such as lte-20.`, at(key));
}

function rescaledPrefixes(preset: Preset, fftSize: number): number[] {
  const lengths = preset.cyclicPrefix.map((samples) => (samples * fftSize) / preset.fftSize);
  const broken = lengths.find((samples) => !Number.isInteger(samples));
  if (broken === undefined) return lengths;
  throw new InputError(
    `${fftSize} rescales the preset's cyclic prefix to ${broken} samples. Pick a size that keeps it whole, or give cyclicPrefix.`,
    at("fftSize"),
  );
}

function resolvePrefixes(value: unknown, fftSize: number): number[] {
  const path = at("cyclicPrefix");
  if (typeof value === "number") return [whole(value, path, 0, fftSize)];
  if (typeof value !== "string") {
    return list(value, path, LIMITS.cyclicPrefixPattern).map((samples, i) => whole(samples, [...path, i], 0, fftSize));
  }
  if (value.toLowerCase() !== "extended") {
    throw new InputError(
      `${show(value)} is not allowed. Use a number of samples, a list of them, or "extended".`,
      path,
    );
  }
  if (fftSize % 4 === 0) return [fftSize / 4];
  throw new InputError(`"extended" is a quarter of fftSize ${fftSize}, which is not whole. Give it in samples.`, path);
}

export function resolveCarrier(value: unknown, direction: Direction): Carrier {
  if (value === undefined) throw new InputError("is missing. Name a preset such as lte-20.", ["carrier"]);
  const named = typeof value === "string";
  const spec = fields(named ? { preset: value } : value, ["carrier"], CARRIER_KEYS);
  const name =
    spec.preset === undefined ? undefined : choice(spec.preset, named ? ["carrier"] : at("preset"), PRESET_NAMES);
  const preset = name === undefined ? undefined : PRESETS.get(name);

  const fftSize = whole(required(spec.fftSize ?? preset?.fftSize, "fftSize"), at("fftSize"), 2, LIMITS.fftSize);
  const dc = choice(spec.dc ?? preset?.dc[direction] ?? "used", at("dc"), DC_MODES);
  const subcarriers = whole(
    required(spec.subcarriers ?? preset?.subcarriers, "subcarriers"),
    at("subcarriers"),
    1,
    LIMITS.fftSize,
  );
  const room = dc === "skipped" ? fftSize - 1 : fftSize;
  if (subcarriers > room) {
    throw new InputError(
      `${subcarriers} do not fit in fftSize ${fftSize} with dc "${dc}". Use at most ${room}, or a larger fftSize.`,
      at("subcarriers"),
    );
  }
  const cyclicPrefix =
    spec.cyclicPrefix === undefined && preset
      ? rescaledPrefixes(preset, fftSize)
      : resolvePrefixes(required(spec.cyclicPrefix, "cyclicPrefix"), fftSize);
  const spacingHz = number(spec.spacingHz ?? preset?.spacingHz ?? 15_000, at("spacingHz"), 1e-3, 1e10);
  const frequencyHz = spec.frequencyHz === undefined ? undefined : number(spec.frequencyHz, at("frequencyHz"), 1, 1e13);
  const phaseCompensation = flag(spec.phaseCompensation ?? false, at("phaseCompensation"));
  if (phaseCompensation && frequencyHz === undefined) {
    throw new InputError("true needs the carrier's frequency. Add frequencyHz.", at("phaseCompensation"));
  }
  const sampleRateHz = spacingHz * fftSize;
  return {
    preset: name,
    fftSize,
    subcarriers,
    cyclicPrefix,
    spacingHz,
    sampleRateHz,
    dc,
    frequencyHz,
    phaseCompensation,
  };
}
