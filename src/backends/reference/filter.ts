import { seedKey } from "../../dsp/random.js";
import type { Snapshots } from "../../fading/snapshots.js";
import { SAMPLE_STREAM } from "../../generated/records.js";
import { fadingShapeOf, interpolator, lineShapeOf } from "../../model/delay-line.js";
import type { Plan } from "../../model/plan.js";
import { memoized } from "../../platform/memoize.js";
import type { Group } from "../../scenario/group.js";
import { type Channel, noiseVariance } from "../../scenario/resolve.js";
import type { SampleBlock } from "../types.js";
import { add, type Complex, multiply, read, scale, write, ZERO } from "./complex.js";
import { gainsAt } from "./fading.js";
import { sampleNoise } from "./noise.js";

const interpolatorsOf = memoized((group: Group) => group.profile.delaysSamples.map(interpolator));

/** One user's gains at a sample, as [rx × txAntennas + tx][tap]. */
export function linkGains(
  { channel, userChannels }: Plan<Channel>,
  user: number,
  sample: number,
  supplied?: Snapshots,
): Complex[][] {
  const { txAntennas, rxAntennas, maxTaps, transposed } = channel;
  const links = Array.from({ length: rxAntennas * txAntennas }, (_, link) => link);
  if (!supplied) {
    const faded = gainsAt(fadingShapeOf(channel), userChannels[user], sample);
    const placeOf = (link: number): number =>
      transposed ? (link % txAntennas) * rxAntennas + Math.floor(link / txAntennas) : link;
    return links.map((link) => faded[placeOf(link)].map(({ gain }) => gain));
  }
  const steps = (sample - supplied.firstSample) / supplied.stepSamples;
  const [earlier, later] = [0, 1].map((i) => supplied.rowAt(Math.floor(steps) + i));
  return links.map((link) =>
    userChannels[user].group.profile.powers.map((_, tap) => {
      const at = (user * links.length + link) * maxTaps + tap;
      return add(scale(read(earlier, at), 1 - (steps % 1)), scale(read(later, at), steps % 1));
    }),
  );
}

/** y[n] = sum_l c_l(n) x(n - d_l), with every gain worked out afresh at every sample. */
export function runBlock({ plan, firstSample, samples, input, output, supplied }: SampleBlock): void {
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
      for (const [link, taps] of linkGains(plan, user, firstSample + n, supplied).entries()) {
        const from = (uplink ? user * txAntennas : 0) + (link % txAntennas);
        const to = (uplink ? 0 : user * rxAntennas) + Math.floor(link / txAntennas);
        for (const [tap, { oldest, weights }] of interpolatorsOf(userChannel.group).entries()) {
          const sampleAt = (i: number): Complex => read(input, (before + n - oldest + i) * inputChannels + from);
          const delayed = weights.reduce((sum, weight, i) => add(sum, scale(sampleAt(i), weight)), ZERO);
          sums[to] = add(sums[to], multiply(taps[tap], delayed));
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
