import { predictionOf } from "../backends/packed/prediction.js";
import { linkGainOf, meanPowersOf, receivedProfileOf } from "../fading/power.js";
import { type Layout, layoutOf } from "../model/layout.js";
import { symbolRateHz } from "../model/timing.js";
import type { Carrier } from "../scenario/carrier.js";
import type { Group } from "../scenario/group.js";
import { bandName, type GridChannel, NO_BAND, type ResolvedScenario, resolveScenario } from "../scenario/resolve.js";
import { slipWarnings } from "../scenario/slips.js";
import type { Band, Direction, Scenario } from "../scenario/types.js";
import { decibels, type ErrorBudget, errorBudgets } from "./accuracy.js";
import { filterErrorShare } from "./filter-agreement.js";
import { Warnings } from "./warnings.js";

/** One tap of a group's delay profile, on the carrier's sample rate. */
export interface TapDescription {
  readonly delaySamples: number;
  readonly delayNs: number;
  /** The linear powers sum to 1. */
  readonly powerDb: number;
  /** How far it reaches past the shortest cyclic prefix. Above 0, the tap is late. */
  readonly excessSamples: number;
}

/** Signal-to-error ratios to expect at one band, with `residual: drop`. They are Infinity where nothing is dropped. */
export interface BandAccuracy {
  readonly band: Band;
  /** Against the exact channel: all that the band and the `ici` setting drop. */
  readonly serDb: number;
  /** The part due to late taps alone, as in a channel that does not move. */
  readonly staticSerDb: number;
}

/** One group of users, with its profile resolved. */
export interface GroupDescription {
  readonly id: string;
  readonly count: number;
  readonly profile: string;
  readonly dopplerHz: number;
  /** For a CDL: the mean power of a link, without `gainDb`. It holds the elements' gain and the loss of polarisation. */
  readonly linkGain?: number;
  /** The same for each user. */
  readonly userLinkGains?: readonly number[];
  readonly taps: readonly TapDescription[];
  readonly lateTaps: number;
  /** The late taps' share of the power, from 0 to 1. */
  readonly latePower: number;
  readonly accuracy: readonly BandAccuracy[];
}

/** How the fast backends reach `accuracyDb`. Ratios are signal to error, against the exact channel. */
export interface PlanDescription {
  readonly method: string;
  /** Of the worst user. */
  readonly predictedDb: number;
  /** Of each group's worst user. */
  readonly groupsDb: readonly number[];
  /** Sets of taps near one delay, with the order of their gains' polynomial. Empty for a banded method. */
  readonly clusters: readonly { readonly anchorSamples: number; readonly order: number }[];
  /** Corrections kept for taps that lie off their cluster's anchor. */
  readonly edges: number;
  /** For each symbol. */
  readonly ffts: number;
  /** Present where no plan reaches the figure. The emulator gives the same text to `onWarning`. */
  readonly warning?: string;
}

/** What `describeScenario` finds: the scenario with its defaults filled in, its sizes and its predicted accuracy. */
export interface ScenarioDescription {
  readonly carrier: Carrier;
  /** Symbols per second of air time. */
  readonly symbolRateHz: number;
  readonly direction: Direction;
  /** Present where the scenario sets it. `band` is then `full` and `ici` is true, as no kind of interference is left out. */
  readonly accuracyDb?: number;
  /** Present with `accuracyDb`. */
  readonly plan?: PlanDescription;
  readonly band: Band;
  readonly ici: boolean;
  readonly seed: number;
  readonly layout: Layout;
  readonly groups: readonly GroupDescription[];
  /** Over the whole received grid, for the usual bands and the scenario's own. With `accuracyDb`, what bands would give. */
  readonly accuracy: readonly BandAccuracy[];
  /** The entry of `accuracy` for the scenario's band, or the plan's prediction. */
  readonly serDb: number;
  /** The ratio to expect between this scenario on the grid and in `createFilter`, whose fractional delays are interpolated. */
  readonly filterSerDb: number;
  /** Likely slips, and settings that drop something that matters, each with its remedy. */
  readonly warnings: string[];
}

export const USUAL_BANDS: readonly number[] = [NO_BAND, 0, 1, 2, 4, 8, 16, 32, 64];

/** Received power, and by band the power of the whole error and of its static part. */
interface Powers {
  received: number;
  errors: number[];
  staticErrors: number[];
}

function powersOf(budget: ErrorBudget, bands: readonly number[], ici: boolean): Powers {
  const staticErrors = bands.map((band) => budget.droppedInterference(band));
  const errors = bands.map(
    (band, i) => staticErrors[i] + budget.droppedLeakage(ici ? Math.max(band, 0) : 0) + budget.curvature,
  );
  return { received: budget.received, errors, staticErrors };
}

function accuracyOf({ received, errors, staticErrors }: Powers, bands: readonly Band[]): BandAccuracy[] {
  return bands.map((band, i) => ({
    band,
    serDb: decibels(received / errors[i]),
    staticSerDb: decibels(received / staticErrors[i]),
  }));
}

function describePlan(resolved: ResolvedScenario): PlanDescription {
  const { method, predictedDb, groupsDb, clusters, edges, ffts, warning } = predictionOf(resolved);
  return structuredClone({ method, predictedDb, groupsDb, clusters, edges, ffts, ...(warning && { warning }) });
}

export function linkGainsOf(group: Group): Pick<GroupDescription, "linkGain" | "userLinkGains"> {
  if (!group.geometry) return {};
  const userLinkGains = Array.from({ length: group.count }, (_, user) => meanPowersOf(group, user).gain);
  return { linkGain: linkGainOf(group), userLinkGains };
}

function describeGroup(group: Group, { carrier }: GridChannel, accuracy: BandAccuracy[]): GroupDescription {
  const { name, delaysSamples, powers } = group.profile;
  const prefix = Math.min(...carrier.cyclicPrefix);
  const taps = delaysSamples.map((delaySamples, tap) => ({
    delaySamples,
    delayNs: (delaySamples * 1e9) / carrier.sampleRateHz,
    powerDb: decibels(powers[tap]),
    excessSamples: Math.max(0, delaySamples - prefix),
  }));
  const late = receivedProfileOf(group).powers.filter((_, tap) => taps[tap].excessSamples > 0);
  const latePower = late.reduce((sum, power) => sum + power, 0);
  const { id, count, dopplerHz } = group;
  return {
    id,
    count,
    profile: name,
    dopplerHz,
    ...linkGainsOf(group),
    taps,
    lateTaps: late.length,
    latePower,
    accuracy,
  };
}

/**
 * Checks a scenario, and works out its sizes, its late taps and the accuracy to expect, without running it. Accuracy is
 * a signal-to-error ratio in dB, against the exact channel and without noise:
 *
 *     10 log10(received power / (dropped interference + dropped Doppler leakage + error of straight-line gains)).
 *
 * Each power is a mean over the fading, for uncorrelated data of unit power on the whole grid. With `accuracyDb`, the
 * scenario's own figure is that of its `plan`.
 *
 * @throws InputError for a bad scenario.
 */
export function describeScenario(scenario: Scenario): ScenarioDescription {
  const resolved = resolveScenario(scenario);
  const { channel } = resolved;
  const { carrier, direction, accuracyDb, band, ici, seed } = channel;
  const full = Math.floor(carrier.fftSize / 2);
  const bands = [...new Set([...USUAL_BANDS.filter((usual) => usual < full), band, full])].sort((a, b) => a - b);
  const names = bands.map((each) => bandName(each, carrier.fftSize));

  const total: Powers = { received: 0, errors: bands.map(() => 0), staticErrors: bands.map(() => 0) };
  const groups: GroupDescription[] = [];
  const plan = accuracyDb === undefined ? undefined : describePlan(resolved);
  const warnings = new Warnings(plan);
  for (const [budget, columns] of errorBudgets(resolved)) {
    const group = channel.groups[groups.length];
    const powers = powersOf(budget, bands, ici);
    const weight = columns * linkGainOf(group) * 10 ** (group.gainDb / 10);
    total.received += weight * powers.received;
    for (const i of bands.keys()) {
      total.errors[i] += weight * powers.errors[i];
      total.staticErrors[i] += weight * powers.staticErrors[i];
    }
    warnings.check(channel, groups.length, budget);
    groups.push(describeGroup(group, channel, accuracyOf(powers, names)));
  }
  const accuracy = accuracyOf(total, names);
  const serDb = plan?.predictedDb ?? accuracy[bands.indexOf(band)].serDb;
  let filterError: number | undefined;
  return {
    carrier,
    symbolRateHz: symbolRateHz(carrier),
    direction,
    ...(plan && { accuracyDb, plan }),
    band: bandName(band, carrier.fftSize),
    ici,
    seed,
    layout: layoutOf(resolved),
    groups,
    accuracy,
    serDb,
    // Worked out when it is asked for, as it may take longer than all the rest.
    get filterSerDb() {
      filterError ??= filterErrorShare(channel);
      return -decibels(filterError + 10 ** (-serDb / 10));
    },
    warnings: [...slipWarnings(channel), ...warnings.list()],
  };
}
