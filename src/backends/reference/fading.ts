import { offsetTurnsAt, segmentsAt, segmentsPerSample } from "../../fading/clock.js";
import { fadingOf } from "../../fading/models.js";
import { drawTones, type Tone } from "../../fading/tones.js";
import type { UserChannel } from "../../model/plan.js";
import type { Mixing } from "../../scenario/correlation.js";
import type { Channel } from "../../scenario/resolve.js";
import { add, type Complex, multiply, ONE, phasor, read, scale, ZERO } from "./complex.js";

/** A tap's gain, and its change per sample. */
export interface TapGain {
  readonly gain: Complex;
  readonly slope: Complex;
}

/** A tone's value at some sample, and its frequency. Power, `gainDb` and the frequency offset are included. */
export interface SampledTone {
  readonly value: Complex;
  readonly turnsPerSample: number;
}

/** One row of the profile. Sources fade independently, and the gain of a link is a weighted sum of them. */
export interface SampledRow {
  readonly sources: readonly (readonly SampledTone[])[];
  /** By link, rx × txAntennas + tx. */
  readonly links: readonly (readonly { readonly source: number; readonly weight: Complex }[])[];
}

function weightOf({ outer, inner }: Mixing, to: number, from: number): Complex {
  return multiply(
    read(outer.values, Math.floor(to / inner.size) * outer.size + Math.floor(from / inner.size)),
    read(inner.values, (to % inner.size) * inner.size + (from % inner.size)),
  );
}

/** A user's tones at any time, by row of the profile. */
export function tonesAt({ txAntennas, rxAntennas }: Channel, userChannel: UserChannel, sample: number): SampledRow[] {
  const { clock, group, key } = userChannel;
  const { lists, spectrum } = fadingOf(group);
  const segments = segmentsAt(clock, sample);
  const whole = Math.round(segments);
  const rotation = scale(phasor(offsetTurnsAt(clock, sample)), 10 ** (group.gainDb / 20));
  return group.profile.powers.map((tapPower, row) => {
    const factor = scale(rotation, Math.sqrt(tapPower));
    const sampled = (tone: Tone): SampledTone => {
      const turns = (Math.imul(tone.step, whole) + tone.step * (segments - whole)) / 2 ** 32;
      return {
        value: multiply(factor, multiply(tone, phasor(turns))),
        turnsPerSample: (tone.step / 2 ** 32) * segmentsPerSample(clock) + clock.offsetHz / clock.sampleRateHz,
      };
    };
    const list = lists[row];
    const sources = Array.from({ length: rxAntennas * txAntennas }, (_, link) => {
      const [rx, tx] = [Math.floor(link / txAntennas), link % txAntennas];
      return (list ? list.tonesOf(userChannel, rx, tx) : drawTones(spectrum, key, rx, tx, row)).map(sampled);
    });
    const mixing = list ? undefined : group.mixing;
    const links = sources.map((_, to) =>
      mixing
        ? sources.map((_, source) => ({ source, weight: weightOf(mixing, to, source) }))
        : [{ source: to, weight: ONE }],
    );
    return { sources, links };
  });
}

function sumTones(tones: readonly SampledTone[]): TapGain {
  let [gain, slope] = [ZERO, ZERO];
  for (const { value, turnsPerSample } of tones) {
    gain = add(gain, value);
    slope = add(slope, multiply(value, { re: 0, im: 2 * Math.PI * turnsPerSample }));
  }
  return { gain, slope };
}

function gainsOfRow({ sources, links }: SampledRow): TapGain[] {
  const sums = sources.map(sumTones);
  return links.map((shares) => {
    let [gain, slope] = [ZERO, ZERO];
    for (const { source, weight } of shares) {
      gain = add(gain, multiply(weight, sums[source].gain));
      slope = add(slope, multiply(weight, sums[source].slope));
    }
    return { gain, slope };
  });
}

/** A user's gains at any time, all scaling included: [rx × txAntennas + tx][tap]. */
export function gainsAt(channel: Channel, userChannel: UserChannel, sample: number): TapGain[][] {
  const rows = tonesAt(channel, userChannel, sample).map(gainsOfRow);
  return rows[0].map((_, link) => rows.map((row) => row[link]));
}
