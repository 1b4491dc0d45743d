// Mean powers over the fading, without `gainDb`. They are the profile's own, unless antennas weigh a CDL's rows.
import { memoized } from "../platform/memoize.js";
import type { Group } from "../scenario/group.js";
import type { Profile } from "../scenario/profile.js";
import { azimuthDegOf } from "./cdl/angles.js";
import { cdlPowers } from "./cdl/means.js";

export interface MeanPowers {
  /** The link gain: the power of all rows, over a user's links. */
  readonly gain: number;
  /** What `normalize` has taken out of it, or else 1. */
  readonly removedGain: number;
  /** Each row's share of it. */
  readonly shares: readonly number[];
}

/** For each of a group's users, or one for all where they are alike. */
export const userPowersOf = memoized(({ profile, geometry, count }: Group): MeanPowers[] => {
  if (!geometry) return [{ gain: 1, removedGain: 1, shares: profile.powers }];
  return Array.from({ length: geometry.azimuthStepDeg ? count : 1 }, (_, user) => {
    const powers = cdlPowers(profile, geometry, azimuthDegOf(geometry, user));
    const gain = powers.reduce((sum, power) => sum + power);
    const removedGain = geometry.normalize ? gain : 1;
    return { gain: gain / removedGain, removedGain, shares: powers.map((power) => power / gain) };
  });
});

export function meanPowersOf(group: Group, user: number): MeanPowers {
  const users = userPowersOf(group);
  return users[user % users.length];
}

export function linkGainOf(group: Group): number {
  const users = userPowersOf(group);
  return users.reduce((sum, { gain }) => sum + gain, 0) / users.length;
}

/** The level of a group's weakest user, with `gainDb`. */
export const weakestDbOf = (group: Group): number =>
  group.gainDb + 10 * Math.log10(userPowersOf(group).reduce((least, { gain }) => Math.min(least, gain), Infinity));

/** The profile as a group's users receive it, on average. */
export function receivedProfileOf(group: Group): Profile {
  const users = userPowersOf(group);
  const total = users.length * linkGainOf(group);
  const powers = group.profile.powers.map(
    (_, row) => users.reduce((sum, { gain, shares }) => sum + gain * shares[row], 0) / total,
  );
  return { ...group.profile, powers };
}
