import { INTERPOLATOR_TAPS } from "../generated/records.js";
import { memoized } from "../platform/memoize.js";
import type { Channel } from "../scenario/resolve.js";

const HALF_LENGTH = INTERPOLATOR_TAPS / 2;
/** Keeps gain and phase to about 70 dB across 85 % of the sample rate. */
const KAISER_BETA = 7.2;

function besselI0(x: number): number {
  let sum = 1;
  for (let k = 1, term = 1; term > 1e-17 * sum; k++) {
    term *= (x / (2 * k)) ** 2;
    sum += term;
  }
  return sum;
}

/** A delay as the filter applies it: y[n] = sum_i weights[i] x[n - oldest + i]. A whole delay has one weight. */
export function interpolator(delaySamples: number): { oldest: number; weights: number[] } {
  if (Number.isInteger(delaySamples)) return { oldest: delaySamples, weights: [1] };
  const oldest = Math.floor(delaySamples) + HALF_LENGTH;
  const weights = Array.from({ length: INTERPOLATOR_TAPS }, (_, i) => {
    const t = oldest - i - delaySamples;
    const window = besselI0(KAISER_BETA * Math.sqrt(1 - (t / HALF_LENGTH) ** 2)) / besselI0(KAISER_BETA);
    return (window * Math.sin(Math.PI * t)) / (Math.PI * t);
  });
  return { oldest, weights };
}

/** The filter's sizes. An output sample needs the inputs from `before` samples earlier to `after` samples later. */
export interface LineShape {
  readonly before: number;
  readonly after: number;
  readonly inputChannels: number;
  readonly outputChannels: number;
}

export const lineShapeOf = memoized(({ groups, direction, users, txAntennas, rxAntennas }: Channel): LineShape => {
  let before = 0;
  let after = 0;
  for (const delay of groups.flatMap(({ profile }) => profile.delaysSamples)) {
    const fractional = !Number.isInteger(delay);
    before = Math.max(before, Math.floor(delay) + (fractional ? HALF_LENGTH : 0));
    if (fractional) after = Math.max(after, HALF_LENGTH - 1 - Math.floor(delay));
  }
  const [senders, receivers] = direction === "uplink" ? [users, 1] : [1, users];
  return { before, after, inputChannels: senders * txAntennas, outputChannels: receivers * rxAntennas };
});

/** The channel with its antennas as its fading has them. */
export function fadingShapeOf(channel: Channel): Channel {
  return channel.transposed ? { ...channel, txAntennas: channel.rxAntennas, rxAntennas: channel.txAntennas } : channel;
}
