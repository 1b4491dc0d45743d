import { type Key, seedKey } from "../../dsp/random.js";
import { RESIDUAL_STREAM, THERMAL_STREAM } from "../../generated/records.js";
import { prefixSamples, previousSymbolTurns, windowCentreSample } from "../../model/timing.js";
import { noiseVariance } from "../../scenario/resolve.js";
import type { Batch } from "../types.js";
import { kernelsOfLines, kernelsOfTones, propagateExactly, type Sent } from "./closed-form.js";
import { add, type Complex, multiply, phasor, power, read, scale, subtract, write, ZERO } from "./complex.js";
import { gainsAt, type TapGain, tonesAt } from "./fading.js";
import { frequenciesOf, Link, twiddle } from "./link.js";
import { gridNoise } from "./noise.js";

/** What one antenna has gathered, from column `start` on. */
interface Heard {
  readonly start: number;
  readonly r: Complex[];
  readonly residualVariance: number[];
}

/** One link's coefficient of s[k] in r[k], by column. */
type Csi = (column: number) => Complex;

function silence(start: number, width: number): Heard {
  return { start, r: new Array(width).fill(ZERO), residualVariance: new Array(width).fill(0) };
}

/** Adds one link's share, entry by entry. */
function propagate(link: Link, sent: Sent, heard: Heard, band: number, dropped: number[] | undefined): void {
  for (let i = 0; i < heard.r.length; i++) {
    for (let j = 0; j < sent.s.length; j++) {
      const n = heard.start + i;
      const m = sent.start + j;
      const distance = link.distance(n, m);
      if (distance <= Math.max(band, 0)) heard.r[i] = add(heard.r[i], multiply(link.direct(n, m), sent.s[j]));
      if (distance <= band) heard.r[i] = add(heard.r[i], multiply(link.phi(n, m), sent.delta[j]));
      else if (dropped) heard.residualVariance[i] += dropped[distance] * power(sent.delta[j]);
    }
  }
}

/** One symbol of a batch. `row` counts from the batch's first. */
class SymbolRun {
  private readonly symbol: number;
  private readonly prefixSamples: number;

  constructor(
    private readonly batch: Batch,
    private readonly row: number,
  ) {
    this.symbol = batch.firstSymbol + row;
    this.prefixSamples = prefixSamples(batch.plan.channel.carrier, this.symbol);
  }

  downlink(): void {
    const { plan, placement } = this.batch;
    const { rxAntennas, carrier } = plan.channel;
    const sent = this.sentFromGrid(0, carrier.subcarriers, 0, carrier.subcarriers);
    let offset = 0;
    for (const [user, width] of placement.widths.entries()) {
      const heard = Array.from({ length: rxAntennas }, () => silence(placement.starts[user], width));
      this.reportCsi(this.connect(user, sent, heard), user, offset);
      const { key, group } = plan.userChannels[user];
      this.deliver(heard, key, group.snrDb, offset, placement.packedColumns);
      offset += width;
    }
  }

  uplink(): void {
    const { plan, placement, tails } = this.batch;
    const { rxAntennas, carrier, seed, snrDb } = plan.channel;
    const heard = Array.from({ length: rxAntennas }, () => silence(0, carrier.subcarriers));
    let offset = 0;
    for (const [user, width] of placement.widths.entries()) {
      const sent = this.sentFromGrid(placement.starts[user], width, offset, placement.packedColumns);
      this.reportCsi(this.connect(user, sent, heard), user, offset);
      offset += width;
    }
    if (tails && this.row === 0) {
      for (const tail of tails.users) {
        const last = (tx: number, i: number): Complex => read(tails.values, tx * tails.columns + tail.offset + i);
        this.connect(
          tail.userChannel,
          this.sent(tail.start, tail.width, () => ZERO, last),
          heard,
        );
      }
    }
    this.deliver(heard, seedKey(seed), snrDb, 0, carrier.subcarriers);
  }

  private sentFromGrid(start: number, width: number, offset: number, columns: number): Sent[] {
    const { tx, previous, plan } = this.batch;
    const at = (row: number, antenna: number, i: number): Complex =>
      read(row < 0 ? previous : tx, (Math.max(row, 0) * plan.channel.txAntennas + antenna) * columns + offset + i);
    return this.sent(start, width, at.bind(null, this.row), at.bind(null, this.row - 1));
  }

  private sent(start: number, width: number, ...[now, before]: ((tx: number, i: number) => Complex)[]): Sent[] {
    const { carrier, txAntennas } = this.batch.plan.channel;
    const theta = phasor(previousSymbolTurns(carrier, this.symbol));
    const frequencies = frequenciesOf(carrier).slice(start, start + width);
    return Array.from({ length: txAntennas }, (_, tx) => ({
      start,
      s: frequencies.map((_, i) => now(tx, i)),
      delta: frequencies.map((k, i) =>
        subtract(multiply(theta, before(tx, i)), multiply(twiddle(carrier, k * this.prefixSamples), now(tx, i))),
      ),
    }));
  }

  /** Runs all of a user's links, and returns their channel states. */
  private connect(userChannel: number, sent: readonly Sent[], heard: readonly Heard[]): Csi[] {
    const { plan, supplied } = this.batch;
    const { channel } = plan;
    const { carrier } = channel;
    const user = plan.userChannels[userChannel];
    const { delaysSamples } = user.group.profile;
    const gains = this.gains(userChannel);
    if (channel.accuracyDb !== undefined) {
      const kernelsOf = supplied
        ? kernelsOfLines(carrier, gains)
        : kernelsOfTones(carrier, tonesAt(channel, user, windowCentreSample(carrier, this.symbol), carrier.fftSize));
      return propagateExactly(carrier, this.prefixSamples, delaysSamples, kernelsOf, sent, heard);
    }
    return gains.map((taps, index) => {
      const link = new Link(channel, this.prefixSamples, delaysSamples, taps);
      const dropped = channel.residual === "noise" ? link.droppedPowers() : undefined;
      propagate(link, sent[index % sent.length], heard[Math.floor(index / sent.length)], channel.band, dropped);
      return (column) => link.csi(column);
    });
  }

  private gains(userChannel: number): TapGain[][] {
    const { plan, supplied, wanted } = this.batch;
    const { channel } = plan;
    const links = channel.rxAntennas * channel.txAntennas;
    const indexOf = (row: number, link: number, tap: number): number =>
      ((row * channel.users + userChannel) * links + link) * channel.maxTaps + tap;
    // A user who has left has no place in the caller's arrays.
    const listed = userChannel < channel.users;
    if (supplied) {
      const entry = (values: Float32Array | undefined, link: number, tap: number): Complex =>
        values && listed ? read(values, indexOf(supplied.perSymbol ? this.row : 0, link, tap)) : ZERO;
      return Array.from({ length: links }, (_, link) =>
        plan.userChannels[userChannel].group.profile.powers.map((_, tap) => ({
          gain: entry(supplied.values, link, tap),
          slope: entry(supplied.slopes, link, tap),
        })),
      );
    }
    const gains = gainsAt(channel, plan.userChannels[userChannel], windowCentreSample(channel.carrier, this.symbol));
    if (!wanted || !listed) return gains;
    for (const [link, taps] of gains.entries()) {
      for (const [tap, { gain, slope }] of taps.entries()) {
        write(wanted.values, indexOf(this.row, link, tap), gain);
        if (wanted.slopes) write(wanted.slopes, indexOf(this.row, link, tap), slope);
      }
    }
    return gains;
  }

  private reportCsi(links: readonly Csi[], user: number, offset: number): void {
    const { csi, placement } = this.batch;
    if (!csi) return;
    for (const [index, link] of links.entries()) {
      const first = (this.row * links.length + index) * placement.packedColumns + offset;
      for (let i = 0; i < placement.widths[user]; i++) write(csi, first + i, link(placement.starts[user] + i));
    }
  }

  /** Adds the noise and writes the result. */
  private deliver(heard: readonly Heard[], key: Key, snrDb: number | undefined, offset: number, columns: number): void {
    const thermalVariance = noiseVariance(snrDb, this.batch.plan.channel.signalPower);
    for (const [antenna, { start, r, residualVariance }] of heard.entries()) {
      for (const [i, value] of r.entries()) {
        const noise = (stream: number, variance: number): Complex =>
          variance > 0 ? scale(gridNoise(key, stream, this.symbol, antenna, start + i), Math.sqrt(variance)) : ZERO;
        const total = add(
          value,
          add(noise(THERMAL_STREAM, thermalVariance), noise(RESIDUAL_STREAM, residualVariance[i])),
        );
        write(this.batch.rx(), (this.row * heard.length + antenna) * columns + offset + i, total);
      }
    }
  }
}

/** All arithmetic is float64; only the arrays it is given round it. */
export function runBatch(batch: Batch): void {
  for (let row = 0; row < batch.symbols; row++) new SymbolRun(batch, row)[batch.plan.channel.direction]();
}
