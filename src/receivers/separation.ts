import type { Channel } from "../scenario/resolve.js";

/** Where no linear receiver can tell a user's streams apart, error rates stay high at any SNR. */
export function separationWarning({ txAntennas, rxAntennas, groups }: Channel): string | undefined {
  const lead = `the ${txAntennas} streams, one for each transmit antenna, cannot be separated`;
  const effect = "so the error rates say nothing of the SNR";
  if (txAntennas > rxAntennas) {
    return `${lead} with ${rxAntennas} receive antenna(s), ${effect}. Add receive antennas, or precode your own input.`;
  }
  const at = groups.findIndex(({ profile }) => profile.fixed || (profile.specular && profile.powers.length === 1));
  if (txAntennas === 1 || at < 0) return undefined;
  return `users[${at}]: ${lead}, as its profile gives every pair of antennas the same gain, ${effect}. Use a profile that fades, such as flat.`;
}
