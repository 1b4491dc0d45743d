import type { Group } from "../scenario/group.js";

/** The second and fourth moments of the Doppler spectrum with its offset, in radians per sample. */
export function dopplerMoments(
  { profile, dopplerHz, frequencyOffsetHz }: Group,
  sampleRateHz: number,
): [number, number] {
  const maxDoppler = ((profile.fixed ? 0 : 2 * Math.PI) * dopplerHz) / sampleRateHz;
  const offset = (2 * Math.PI * frequencyOffsetHz) / sampleRateHz;
  const steady = profile.specular ? profile.powers[profile.specular.row] : 0;
  const tone = offset + maxDoppler * (profile.specular?.dopplerFraction ?? 0);
  const second = maxDoppler ** 2 / 2 + offset ** 2;
  const fourth = (3 * maxDoppler ** 4) / 8 + 3 * (maxDoppler * offset) ** 2 + offset ** 4;
  return [(1 - steady) * second + steady * tone ** 2, (1 - steady) * fourth + steady * tone ** 4];
}
