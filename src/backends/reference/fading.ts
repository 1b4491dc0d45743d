import { offsetTurnsAt, segmentsAt, segmentsPerSample } from "../../fading/clock.js";
import { fadingOf } from "../../fading/models.js";
import { drawTones, type Tone } from "../../fading/tones.js";
import type { UserChannel } from "../../model/plan.js";
import type { Mixing } from "../../scenario/correlation.js";
import type { Channel } from "../../scenario/resolve.js";
import { add, type Complex, multiply, phasor, read, scale, ZERO } from "./complex.js";

/** A tap's gain, and its change per sample. */
export interface TapGain {
  readonly gain: Complex;
  readonly slope: Complex;
}

function sumAt(tones: readonly Tone[], { clock }: UserChannel, sample: number): TapGain {
  const segments = segmentsAt(clock, sample);
  const whole = Math.round(segments);
  let [gain, slope] = [ZERO, ZERO];
  for (const tone of tones) {
    const { step } = tone;
    const term = multiply(tone, phasor((Math.imul(step, whole) + step * (segments - whole)) / 2 ** 32));
    const radiansPerSample = ((2 * Math.PI * step) / 2 ** 32) * segmentsPerSample(clock);
    gain = add(gain, term);
    slope = add(slope, multiply(term, { re: 0, im: radiansPerSample }));
  }
  return { gain, slope };
}

function correlate(links: readonly TapGain[], { outer, inner }: Mixing): TapGain[] {
  return links.map((_, to) => {
    let [gain, slope] = [ZERO, ZERO];
    for (const [from, link] of links.entries()) {
      const weight = multiply(
        read(outer.values, Math.floor(to / inner.size) * outer.size + Math.floor(from / inner.size)),
        read(inner.values, (to % inner.size) * inner.size + (from % inner.size)),
      );
      gain = add(gain, multiply(weight, link.gain));
      slope = add(slope, multiply(weight, link.slope));
    }
    return { gain, slope };
  });
}

/** One row of the profile on every link, at unit power. */
function rowAt(channel: Channel, userChannel: UserChannel, row: number, sample: number): TapGain[] {
  const { txAntennas, rxAntennas } = channel;
  const { mixing } = userChannel.group;
  const { lists, spectrum } = fadingOf(userChannel.group);
  const everyLink = (make: (rx: number, tx: number) => TapGain): TapGain[] =>
    Array.from({ length: rxAntennas * txAntennas }, (_, link) =>
      make(Math.floor(link / txAntennas), link % txAntennas),
    );
  const list = lists[row];
  if (list) return everyLink((rx, tx) => sumAt(list.tonesOf(userChannel, rx, tx), userChannel, sample));
  const links = everyLink((rx, tx) => sumAt(drawTones(spectrum, userChannel.key, rx, tx, row), userChannel, sample));
  return mixing ? correlate(links, mixing) : links;
}

/** A user's gains at any time, all scaling included: [rx × txAntennas + tx][tap]. */
export function gainsAt(channel: Channel, userChannel: UserChannel, sample: number): TapGain[][] {
  const { clock, group } = userChannel;
  const rotation = scale(phasor(offsetTurnsAt(clock, sample)), 10 ** (group.gainDb / 20));
  const spin = { re: 0, im: (2 * Math.PI * clock.offsetHz) / clock.sampleRateHz };
  const rows = group.profile.powers.map((tapPower, row) => {
    const factor = scale(rotation, Math.sqrt(tapPower));
    return rowAt(channel, userChannel, row, sample).map(({ gain, slope }) => ({
      gain: multiply(factor, gain),
      slope: multiply(factor, add(slope, multiply(spin, gain))),
    }));
  });
  return rows[0].map((_, link) => rows.map((row) => row[link]));
}
