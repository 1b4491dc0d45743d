import { InputError, show } from "../checks/errors.js";
import { LIMITS } from "../checks/limits.js";
import { choice, type Fields, fields, flag, isRecord, isWhole, list, number, whole } from "../checks/values.js";
import { type Allocations, allocate } from "./allocation.js";
import { type Carrier, resolveCarrier } from "./carrier.js";
import { GROUP_KEYS, type Group, type GroupContext, MAX_DECIBELS, resolveGroup } from "./group.js";
import { matches, snapshot } from "./snapshot.js";
import type { Band, Direction } from "./types.js";

/** What the grid and the time domain share. */
export interface Channel {
  readonly direction: Direction;
  readonly seed: number;
  readonly txAntennas: number;
  readonly rxAntennas: number;
  readonly snrDb: number | undefined;
  readonly signalPower: number;
  readonly sampleRateHz: number;
  readonly groups: readonly Group[];
  readonly users: number;
  readonly maxTaps: number;
}

/** A checked scenario for the grid, apart from the users' columns. */
export interface GridChannel extends Channel {
  readonly carrier: Carrier;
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
export const SCENARIO_KEYS = [
  "carrier",
  "users",
  "direction",
  "version",
  "band",
  "ici",
  "residual",
  "seed",
  "antennas",
  "snrDb",
  "signalPower",
  "$schema",
] as const;
type ScenarioFields = Fields<(typeof SCENARIO_KEYS)[number]>;
type Settings = Pick<Channel, "direction" | "seed" | "txAntennas" | "rxAntennas" | "snrDb" | "signalPower">;

function scenarioFields(scenario: unknown): ScenarioFields {
  if (!isRecord(scenario))
    throw new InputError(`A scenario is an object with carrier and users; got ${show(scenario)}.`);
  if ((scenario.version ?? 1) !== 1) {
    throw new InputError(`${show(scenario.version)} is not known. This release reads version 1.`, ["version"]);
  }
  return fields(scenario, [], SCENARIO_KEYS);
}

function resolveSettings(spec: ScenarioFields): Settings {
  whole(spec.version ?? 1, ["version"], 1, 1);
  const antennas = fields(spec.antennas ?? {}, ["antennas"], ["tx", "rx"]);
  const txAntennas = whole(antennas.tx ?? 1, ["antennas", "tx"], 1, LIMITS.antennasPerSide);
  const rxAntennas = whole(antennas.rx ?? 1, ["antennas", "rx"], 1, LIMITS.antennasPerSide);
  if (txAntennas * rxAntennas > LIMITS.linksPerUser) {
    throw new InputError(`${txAntennas} x ${rxAntennas} is too many. Keep tx x rx within ${LIMITS.linksPerUser}.`, [
      "antennas",
    ]);
  }
  return {
    direction: choice(spec.direction ?? "downlink", ["direction"], ["downlink", "uplink"]),
    seed: whole(spec.seed ?? 1, ["seed"], 0, Number.MAX_SAFE_INTEGER),
    txAntennas,
    rxAntennas,
    snrDb: spec.snrDb === undefined ? undefined : number(spec.snrDb, ["snrDb"], -MAX_DECIBELS, 2 * MAX_DECIBELS),
    signalPower: number(spec.signalPower ?? 1, ["signalPower"], 1e-20, 1e15),
  };
}

/** A band as a number of diagonals. */
export function resolveBand(value: unknown, fftSize: number): number {
  const full = Math.floor(fftSize / 2);
  if (isWhole(value, 0, Number.MAX_SAFE_INTEGER)) return Math.min(value, full);
  const name = typeof value === "string" ? value.toLowerCase() : undefined;
  if (name === "full") return full;
  if (name === "none") return NO_BAND;
  throw new InputError(`${show(value)} is not allowed. Use a whole number from 0, "full" or "none".`, ["band"]);
}

/** The band as users write it. */
export function bandName(band: number, fftSize: number): Band {
  if (band === NO_BAND) return "none";
  return band >= Math.floor(fftSize / 2) ? "full" : band;
}

function writtenGroups(spec: ScenarioFields): readonly unknown[] {
  if (spec.users === undefined)
    throw new InputError("is missing. List at least one group, such as { profile: EVA }.", ["users"]);
  return list(spec.users, ["users"], LIMITS.users);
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

function resolveGridChannel(
  spec: ScenarioFields,
  written: readonly unknown[],
  kept: readonly (Group | undefined)[],
): GridChannel {
  const settings = resolveSettings(spec);
  const carrier = resolveCarrier(spec.carrier, settings.direction);
  const { fftSize, sampleRateHz, frequencyHz } = carrier;
  const band = resolveBand(spec.band ?? 16, fftSize);
  const ici = flag(spec.ici ?? false, ["ici"]);
  if (ici && band < 1) {
    throw new InputError(
      `true needs a band of 1 or more, as leakage lies off the diagonal; band is ${bandName(band, fftSize)}. Widen the band, or turn ici off.`,
      ["ici"],
    );
  }
  const residual = choice(spec.residual ?? "drop", ["residual"], ["drop", "noise"]);
  const maxDelay = {
    samples: fftSize + Math.min(...carrier.cyclicPrefix),
    reason: "the FFT size plus the shortest cyclic prefix. Shorten the delay, or use the time-domain filter.",
  };
  const context: GroupContext = { ...settings, sampleRateHz, frequencyHz, maxDelay };
  const groups = written.map(
    (group, i) => kept[i] ?? resolveGroup(fields(group, ["users", i], GROUP_KEYS), i, context),
  );
  return { ...settings, sampleRateHz, carrier, band, ici, residual, ...summarise(groups) };
}

function allocationOf(group: unknown, position: number): unknown {
  return (
    (group as Fields<"allocation">).allocation ?? fields(group, ["users", position], GROUP_KEYS).allocation ?? "all"
  );
}

/**
 * Checks a scenario and fills in its defaults. Groups that have not changed since `previous` are reused,
 * and so is the whole `channel` object when only allocations differ.
 */
export function resolveScenario(scenario: unknown, previous?: ResolvedScenario): ResolvedScenario {
  const spec = scenarioFields(scenario);
  const groups = writtenGroups(spec);
  const base = previous && matches(spec, previous.written.settings, "users") ? previous : undefined;
  const kept = groups.map((group, i) =>
    base && matches(group, base.written.groups[i], "allocation") ? base.channel.groups[i] : undefined,
  );
  const reused = base?.channel.groups.length === groups.length && !kept.includes(undefined) ? base : undefined;
  const channel = reused?.channel ?? resolveGridChannel(spec, groups, kept);

  const allocations: Allocations = { starts: [], widths: [] };
  for (let i = 0; i < groups.length; i++) {
    allocate(allocations, allocationOf(groups[i], i), i, channel.groups[i].count, channel.carrier.subcarriers);
  }
  const { starts, widths } = allocations;
  const written = reused?.written ?? {
    settings: snapshot({
      ...spec,
      users: undefined,
      $schema: typeof spec.$schema === "string" ? spec.$schema : undefined,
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
  const spec = scenarioFields(scenario);
  const settings = resolveSettings(spec);
  const carrier = spec.carrier === undefined ? undefined : resolveCarrier(spec.carrier, settings.direction);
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
  const groups = writtenGroups(spec).map((group, i) =>
    resolveGroup(fields(group, ["users", i], GROUP_KEYS), i, context),
  );
  return { ...settings, sampleRateHz, ...summarise(groups) };
}

/** Noise variance per received element. */
export function noiseVariance(snrDb: number | undefined, signalPower: number): number {
  return snrDb === undefined ? 0 : signalPower * 10 ** (-snrDb / 10);
}
