import { InputError, show } from "../checks/errors.js";
import { LIMITS } from "../checks/limits.js";
import { isRecord, number } from "../checks/values.js";
import { type Allocations, allocate } from "./allocation.js";
import { type Carrier, resolveCarrier } from "./carrier.js";
import { SCENARIO, type ScenarioReader } from "./description.js";
import { type Antennas, resolveAntennas } from "./geometry.js";
import { type Group, type GroupContext, resolveGroup } from "./group.js";
import { matches, snapshot } from "./snapshot.js";
import type { Band, Direction } from "./types.js";

/** What the grid and the time domain share. */
export interface Channel extends Antennas {
  readonly direction: Direction;
  readonly seed: number;
  readonly snrDb: number | undefined;
  readonly signalPower: number;
  readonly sampleRateHz: number;
  /** The time domain can do without one. */
  readonly carrier: Carrier | undefined;
  /** The carrier's, or else the recording's. */
  readonly frequencyHz: number | undefined;
  readonly groups: readonly Group[];
  readonly users: number;
  readonly maxTaps: number;
  /** For the filter alone: this uplink has a downlink's fading, and its groups were checked as that downlink's. */
  readonly transposed?: boolean;
}

/** A checked scenario for the grid, apart from the users' columns. */
export interface GridChannel extends Channel {
  readonly carrier: Carrier;
  /** Where it is set, the band is `full` and `ici` is on: all interference is there, and so are slopes. */
  readonly accuracyDb: number | undefined;
  /** `NO_BAND`, or 0 to floor(fftSize / 2), which is `full`. */
  readonly band: number;
  readonly ici: boolean;
  readonly residual: "drop" | "noise";
}

export interface ResolvedScenario extends Allocations {
  readonly channel: GridChannel;
  /** The sum of the users' widths. */
  readonly packedColumns: number;
  /** What was written, to tell what an update leaves alone. */
  readonly written: { readonly settings: unknown; readonly groups: readonly unknown[] };
}

export const NO_BAND = -1;
export const SCENARIO_KEYS = SCENARIO.keyNames;
type Settings = Pick<Channel, "direction" | "seed" | keyof Antennas | "snrDb" | "signalPower">;

function scenarioReader(scenario: unknown): ScenarioReader {
  if (!isRecord(scenario))
    throw new InputError(`A scenario is an object with carrier and users; got ${show(scenario)}.`);
  if ((scenario.version ?? 1) !== 1) {
    throw new InputError(`${show(scenario.version)} is not known. This release reads version 1.`, ["version"]);
  }
  return SCENARIO.check(scenario, []);
}

function resolveSettings(spec: ScenarioReader): Settings {
  spec.read("version");
  const direction = spec.read("direction");
  return {
    ...resolveAntennas(spec, direction),
    direction,
    seed: spec.read("seed"),
    snrDb: spec.read("snrDb"),
    signalPower: spec.read("signalPower"),
  };
}

/** A band as a number of diagonals. */
export function resolveBand(value: unknown, fftSize: number): number {
  const full = Math.floor(fftSize / 2);
  const band = SCENARIO.keys.band.rule.check(value, ["band"]);
  if (band === "none") return NO_BAND;
  return band === "full" ? full : Math.min(band, full);
}

/** The band as users write it. */
export function bandName(band: number, fftSize: number): Band {
  if (band === NO_BAND) return "none";
  return band >= Math.floor(fftSize / 2) ? "full" : band;
}

function writtenGroups(spec: ScenarioReader): readonly unknown[] {
  return SCENARIO.keys.users.rule.entries(spec.unchecked("users"), ["users"]);
}

function summarise(groups: readonly Group[]): Pick<Channel, "groups" | "users" | "maxTaps"> {
  const ids = new Set<string>();
  let users = 0;
  let maxTaps = 0;
  for (const [position, group] of groups.entries()) {
    if (ids.has(group.id)) {
      throw new InputError(
        `${show(group.id)} names an earlier group too, so both would fade alike. Give each its own id (the default is the position).`,
        ["users", position, "id"],
      );
    }
    ids.add(group.id);
    users += group.count;
    maxTaps = Math.max(maxTaps, group.profile.powers.length);
  }
  if (users > LIMITS.users)
    throw new InputError(`${users} in all are too many. Use at most ${LIMITS.users}.`, ["users"]);
  return { groups, users, maxTaps };
}

function resolveInterference(
  spec: ScenarioReader,
  fftSize: number,
): Pick<GridChannel, "accuracyDb" | "band" | "ici" | "residual"> {
  const accuracyDb = spec.read("accuracyDb");
  if (accuracyDb !== undefined) {
    const clash = (["band", "ici", "residual"] as const).find((key) => spec.has(key));
    if (!clash) return { accuracyDb, band: resolveBand("full", fftSize), ici: true, residual: "drop" };
    throw new InputError(
      `${show(spec.unchecked(clash))} is given beside accuracyDb, which chooses for itself what to keep. Remove one of them.`,
      [clash],
    );
  }
  const band = resolveBand(spec.unchecked("band"), fftSize);
  const ici = spec.read("ici");
  if (ici && band < 1) {
    throw new InputError(
      `true needs a band of 1 or more, as leakage lies off the diagonal; band is ${bandName(band, fftSize)}. Widen the band, or turn ici off.`,
      ["ici"],
    );
  }
  const residual = spec.read("residual");
  return { accuracyDb, band, ici, residual };
}

function resolveGridChannel(
  spec: ScenarioReader,
  written: readonly unknown[],
  kept: readonly (Group | undefined)[],
): GridChannel {
  const settings = resolveSettings(spec);
  const carrier = resolveCarrier(spec.unchecked("carrier"), settings.direction);
  const { fftSize, sampleRateHz, frequencyHz } = carrier;
  const interference = resolveInterference(spec, fftSize);
  const maxDelay = {
    samples: fftSize + Math.min(...carrier.cyclicPrefix),
    reason: "the FFT size plus the shortest cyclic prefix. Shorten the delay, or use the time-domain filter.",
  };
  const context: GroupContext = { ...settings, sampleRateHz, frequencyHz, maxDelay };
  const groups = written.map((group, i) => kept[i] ?? resolveGroup(group, i, context));
  return { ...settings, sampleRateHz, carrier, frequencyHz, ...interference, ...summarise(groups) };
}

/**
 * Checks a scenario and fills in its defaults. Groups that have not changed since `previous` are reused,
 * and so is the whole `channel` object when only allocations differ.
 */
export function resolveScenario(scenario: unknown, previous?: ResolvedScenario): ResolvedScenario {
  const spec = scenarioReader(scenario);
  const groups = writtenGroups(spec);
  const base = previous && matches(spec.given, previous.written.settings, "users") ? previous : undefined;
  const kept = groups.map((group, i) =>
    base && matches(group, base.written.groups[i], "allocation") ? base.channel.groups[i] : undefined,
  );
  const reused = base?.channel.groups.length === groups.length && !kept.includes(undefined) ? base : undefined;
  const channel = reused?.channel ?? resolveGridChannel(spec, groups, kept);

  const allocations: Allocations = { starts: [], widths: [] };
  for (let i = 0; i < groups.length; i++) {
    allocate(allocations, groups[i], i, channel.groups[i].count, channel.carrier.subcarriers);
  }
  const { starts, widths } = allocations;
  const written = reused?.written ?? {
    settings: snapshot({
      ...spec.given,
      users: undefined,
      $schema: typeof spec.given.$schema === "string" ? spec.given.$schema : undefined,
    }),
    groups: groups.map((group, i) => (kept[i] ? base?.written.groups[i] : snapshot(group))),
  };
  return { channel, starts, widths, packedColumns: widths.reduce((sum, width) => sum + width, 0), written };
}

/** What a recording knows of itself. */
export interface Recording {
  sampleRateHz?: number;
  /** Serves `speedKmh` when the scenario gives no `carrier.frequencyHz`. */
  frequencyHz?: number;
}

/** Checks a scenario for the time domain, where the carrier is optional and columns and band play no part. */
export function resolveTimeChannel(scenario: unknown, recording: Recording): Channel {
  const spec = scenarioReader(scenario);
  const settings = resolveSettings(spec);
  const carrier = spec.has("carrier") ? resolveCarrier(spec.unchecked("carrier"), settings.direction) : undefined;
  const given = recording.sampleRateHz ?? carrier?.sampleRateHz;
  if (given === undefined) {
    throw new InputError(
      "The sample rate is unknown. Give the scenario a carrier, or pass --sample-rate (sampleRateHz in code).",
    );
  }
  const sampleRateHz = number(given, ["sampleRateHz"], 1e-3, 1e15);
  if (carrier && Math.abs(carrier.sampleRateHz / sampleRateHz - 1) > 1e-9) {
    throw new InputError(
      `its sample rate is ${carrier.sampleRateHz} Hz, but the waveform's is ${sampleRateHz} Hz. Resample the waveform, or remove the carrier.`,
      ["carrier"],
    );
  }
  const context: GroupContext = {
    ...settings,
    sampleRateHz,
    frequencyHz: carrier?.frequencyHz ?? recording.frequencyHz,
    maxDelay: { samples: LIMITS.filterDelaySamples, reason: "the filter's limit. Shorten the delay." },
  };
  const groups = writtenGroups(spec).map((group, i) => resolveGroup(group, i, context));
  return { ...settings, sampleRateHz, carrier, frequencyHz: context.frequencyHz, ...summarise(groups) };
}

/** Noise variance per received element. */
export function noiseVariance(snrDb: number | undefined, signalPower: number): number {
  return snrDb === undefined ? 0 : signalPower * 10 ** (-snrDb / 10);
}
