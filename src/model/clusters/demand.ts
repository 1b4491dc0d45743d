// What each tap asks of the cluster method: how its power is spread over the terms that could be dropped.
import { tonePowers } from "../../dsp/legendre.js";
import { largestShiftHz, linesOf } from "../../fading/models.js";
import { userPowersOf } from "../../fading/power.js";
import type { Carrier } from "../../scenario/carrier.js";
import type { Group } from "../../scenario/group.js";
import type { GainForm, SetDemand, TapPowers } from "./types.js";

/** Legendre orders that a gain may have. They hold 60 dB up to a Doppler of five subcarriers. */
export const MAX_ORDERS = 24;
/** Orders with less power than this are never worth a row. */
const NEGLIGIBLE = 1e-14;
/** Gauss's nodes fold the orders that are left out onto those that are kept, but for the first. */
const FOLDING = 2.5;
/** The least share of its power that a user is taken to keep in its own columns. */
const MIN_RECEIVED = 1e-3;

/** A line of a tap's Doppler spectrum, in subcarrier spacings. */
interface Line {
  readonly spacings: number;
  readonly power: number;
}

/** A tap of unit power, and the share of it that stays in the columns of a user at the carrier's edge. */
type Motion = TapPowers & { readonly kept: number };

const sumOver = (lines: readonly Line[], term: (spacings: number) => number): number =>
  lines.reduce((sum, { spacings, power }) => sum + power * term(spacings), 0);

/** A gain along a line, whose first order has the power `slope`. */
function linearMotion(form: GainForm, slope: number, fftSize: number): Motion {
  if (form === "held") return { orders: [1], beyond: [0], gain: [1, 0, 0], jump: [0, 0, 0], kept: 1 };
  const gain = [1 + 3 * slope, form === "ici" ? 0 : (12 * slope) / fftSize ** 2, 0];
  return { orders: [1, slope], beyond: [slope, 0], gain, jump: [12 * slope, 0, 0], kept: 1 };
}

function motionOf(lines: readonly Line[], form: GainForm, fftSize: number, narrowest: number): Motion {
  const slope = sumOver(lines, (nu) => (Math.PI * nu) ** 2 / 3);
  if (form !== "tones") return linearMotion(form, slope, fftSize);
  const orders = new Array<number>(MAX_ORDERS + 2).fill(0);
  for (const { spacings, power } of lines) {
    for (const [q, share] of tonePowers(orders.length, Math.PI * spacings).entries()) orders[q] += power * share;
  }
  const total = sumOver(lines, () => 1);
  const unlisted = total - orders.reduce((sum, power) => sum + power);
  const beyond = new Array<number>(MAX_ORDERS);
  for (let q = MAX_ORDERS - 1, rest = unlisted > 1e-12 ? unlisted : 0; q >= 0; q--) {
    rest += orders[q + 2];
    beyond[q] = orders[q + 1] + FOLDING * rest;
  }
  const count = 1 + beyond.findIndex((error, q) => error < NEGLIGIBLE || q === MAX_ORDERS - 1);
  const derivatives = (weight: (nu: number) => number): number[] =>
    [0, 2, 4].map((power) => sumOver(lines, (nu) => weight(nu) * ((2 * Math.PI * nu) / fftSize) ** power));
  const diagonal = (nu: number): number => (nu === 0 ? 1 : (Math.sin(Math.PI * nu) / (Math.PI * nu)) ** 2);
  return {
    orders: orders.slice(0, count),
    beyond: beyond.slice(0, count),
    gain: derivatives(() => 1),
    jump: derivatives((nu) => 4 * Math.sin(Math.PI * nu) ** 2),
    kept: sumOver(lines, (nu) => Math.max(diagonal(nu), 1 - (Math.abs(nu) + 0.5) / narrowest)) / total,
  };
}

/** The largest Doppler shift of any tone, offset included, in subcarrier spacings. */
export function largestShift(group: Group, { spacingHz }: Carrier): number {
  return largestShiftHz(group) / spacingHz;
}

/** One key for each set of delays, in any order. */
export function delaySetKey({ profile }: Group): string {
  return profile.delaysSamples.toSorted((a, b) => a - b).join();
}

function larger(a: TapPowers, b: TapPowers): TapPowers {
  const most = (x: readonly number[], y: readonly number[]): number[] =>
    Array.from({ length: Math.max(x.length, y.length) }, (_, i) => Math.max(x[i] ?? 0, y[i] ?? 0));
  return {
    orders: most(a.orders, b.orders),
    beyond: most(a.beyond, b.beyond),
    gain: most(a.gain, b.gain),
    jump: most(a.jump, b.jump),
  };
}

function scaled({ orders, beyond, gain, jump }: TapPowers, factor: number): TapPowers {
  const times = (powers: readonly number[]): number[] => powers.map((power) => power * factor);
  return { orders: times(orders), beyond: times(beyond), gain: times(gain), jump: times(jump) };
}

export interface DemandContext {
  readonly carrier: Carrier;
  readonly uplink: boolean;
  readonly form: GainForm;
  readonly anyPowers: boolean;
  /** No user has fewer columns. */
  readonly narrowest: number;
}

/** By delay set, in the order in which the sets first appear. `others` share the grid, but are computed apart. */
export function demandsOf(groups: readonly Group[], others: readonly Group[], context: DemandContext): SetDemand[] {
  const { carrier, uplink, form, anyPowers, narrowest } = context;
  const { fftSize, spacingHz } = carrier;
  const shortestPrefix = Math.min(...carrier.cyclicPrefix);
  const bySpectrum = new Map<object, Map<string, Motion>>();

  const motionOfRow = (group: Group, row: number): Motion => {
    // A supplied slope may carry as much power as a supplied gain.
    if (anyPowers) return linearMotion(form, 1, fftSize);
    const { dopplerHz, frequencyOffsetHz } = group;
    const spectrum = linesOf(group, row);
    const known = bySpectrum.get(spectrum) ?? new Map<string, Motion>();
    const key = `${dopplerHz} ${frequencyOffsetHz}`;
    if (!known.has(key)) {
      const lines = spectrum.map(({ shift, power }) => ({
        spacings: (shift * dopplerHz + frequencyOffsetHz) / spacingHz,
        power,
      }));
      bySpectrum.set(spectrum, known.set(key, motionOf(lines, form, fftSize, narrowest)));
    }
    return known.get(key) as Motion;
  };

  const users = groups.reduce((sum, { count }) => sum + count, 0);
  const shares = [...groups, ...others].map((group) => {
    const { delaysSamples } = group.profile;
    const rows = delaysSamples.map((_, row) => row).sort((a, b) => delaysSamples[a] - delaysSamples[b]);
    const motions = rows.map((row) => motionOfRow(group, row));
    // A late tap gives two parts of two symbols, and what they leak may miss the user's columns.
    const kept = rows.map((row, tap) => {
      const late = Math.max(0, delaysSamples[row] - shortestPrefix) / fftSize;
      return motions[tap].kept * ((1 - late) ** 2 + late ** 2);
    });
    const members = (anyPowers ? [{ gain: 1, shares: group.profile.powers }] : userPowersOf(group)).map(
      ({ gain, shares }) => {
        const received = Math.max(
          MIN_RECEIVED,
          rows.reduce((sum, row, tap) => sum + shares[row] * kept[tap], 0),
        );
        return { powers: shares, received, level: gain * 10 ** (group.gainDb / 10) };
      },
    );
    return { group, rows, motions, kept, members };
  });
  // In the uplink every user's error falls on the weakest user too.
  const weakest = shares
    .flatMap(({ members }) => members)
    .reduce((least, { level, received }) => Math.min(least, level * received), Infinity);
  const sets = new Map<string, SetDemand>();
  for (const { group, rows, motions, kept, members } of shares.slice(0, groups.length)) {
    const { delaysSamples } = group.profile;
    const mostOf = (row: number): number =>
      members.reduce(
        (most, { powers, received, level }) => Math.max(most, (uplink ? level / weakest : 1 / received) * powers[row]),
        0,
      );
    const taps = rows.map((row, tap) => scaled(motions[tap], anyPowers ? 1 / kept[tap] : mostOf(row)));
    const key = delaySetKey(group);
    const before = sets.get(key);
    sets.set(key, {
      delaysSamples: rows.map((row) => delaysSamples[row]),
      taps: before ? taps.map((tap, i) => larger(tap, before.taps[i])) : taps,
      share: (before?.share ?? 0) + group.count / users,
    });
  }
  return [...sets.values()];
}
