import { seedKey } from "../../dsp/random.js";
import { SAMPLE_STREAM } from "../../generated/records.js";
import { interpolator, lineShapeOf } from "../../model/delay-line.js";
import { memoized } from "../../platform/memoize.js";
import type { Group } from "../../scenario/group.js";
import { noiseVariance } from "../../scenario/resolve.js";
import type { SampleBlock } from "../types.js";
import { add, type Complex, multiply, read, scale, write, ZERO } from "./complex.js";
import { gainsAt } from "./fading.js";
import { sampleNoise } from "./noise.js";

const interpolatorsOf = memoized((group: Group) => group.profile.delaysSamples.map(interpolator));

/** y[n] = sum_l c_l(n) x(n - d_l), with every gain worked out afresh at every sample. */
export function runBlock({ plan, firstSample, samples, input, output }: SampleBlock): void {
  const { channel, userChannels } = plan;
  const { txAntennas, rxAntennas } = channel;
  const { before, inputChannels, outputChannels } = lineShapeOf(channel);
  const uplink = channel.direction === "uplink";
  const receivers = uplink
    ? [{ key: seedKey(channel.seed), snrDb: channel.snrDb }]
    : userChannels.map(({ key, group }) => ({ key, snrDb: group.snrDb }));

  for (let n = 0; n < samples; n++) {
    const sums = new Array<Complex>(outputChannels).fill(ZERO);
    for (const [user, userChannel] of userChannels.entries()) {
      for (const [link, taps] of gainsAt(channel, userChannel, firstSample + n).entries()) {
        const from = (uplink ? user * txAntennas : 0) + (link % txAntennas);
        const to = (uplink ? 0 : user * rxAntennas) + Math.floor(link / txAntennas);
        for (const [tap, { oldest, weights }] of interpolatorsOf(userChannel.group).entries()) {
          const sampleAt = (i: number): Complex => read(input, (before + n - oldest + i) * inputChannels + from);
          const delayed = weights.reduce((sum, weight, i) => add(sum, scale(sampleAt(i), weight)), ZERO);
          sums[to] = add(sums[to], multiply(taps[tap].gain, delayed));
        }
      }
    }
    for (const [to, sum] of sums.entries()) {
      const { key, snrDb } = receivers[Math.floor(to / rxAntennas)];
      const noise = sampleNoise(key, SAMPLE_STREAM, firstSample + n, to % rxAntennas);
      write(
        output,
        n * outputChannels + to,
        add(sum, scale(noise, Math.sqrt(noiseVariance(snrDb, channel.signalPower)))),
      );
    }
  }
}
