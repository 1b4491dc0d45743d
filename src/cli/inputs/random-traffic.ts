import { mix32, seedKey, threefry } from "../../dsp/random.js";
import type { Block } from "../../emulator/types.js";
import { type Layout, layoutOf } from "../../model/layout.js";
import { Qam } from "../../ofdm/qam.js";
import { OneTapEqualizer } from "../../receivers/one-tap.js";
import type { ResolvedScenario } from "../../scenario/resolve.js";
import type { GridSource } from "./grid.js";
import { packColumns } from "./packing.js";

/** Keeps the data's random numbers apart from the fading's and the noise's. */
const DATA_STREAM = 0x51414d;
const GOLDEN_RATIO = 0x9e3779b9;

export interface UserResult {
  user: number;
  group: string;
  start: number;
  width: number;
  evmPercent: number;
  symbolErrorRate: number;
  ber: number;
}

function bitsSet(word: number): number {
  let count = 0;
  for (let rest = word; rest > 0; rest &= rest - 1) count++;
  return count;
}

/** Random QAM, and what a one-tap receiver that knows the channel makes of it. */
export class RandomTraffic implements GridSource {
  readonly hasAntennaAxis = false;
  private readonly layout: Layout;
  private readonly qam: Qam;
  private readonly amplitude: number;
  private readonly equalizer: OneTapEqualizer;
  private readonly totals: { signal: number; error: number; points: number; wrongPoints: number; wrongBits: number }[];
  private packed = new Float32Array(0);
  private sent = 0;

  constructor(
    private readonly resolved: ResolvedScenario,
    order: number,
    private readonly firstSymbol: number,
    readonly symbols: number,
  ) {
    this.layout = layoutOf(resolved);
    this.qam = new Qam(order);
    this.amplitude = Math.sqrt(resolved.channel.signalPower);
    this.equalizer = new OneTapEqualizer(resolved);
    this.totals = resolved.widths.map(() => ({ signal: 0, error: 0, points: 0, wrongPoints: 0, wrongBits: 0 }));
  }

  /** A symbol's data depends on the seed and its number alone, so a run can be split anywhere. */
  async read(into: Float32Array): Promise<number> {
    const { txFloats } = this.layout;
    const { levels, axisBits } = this.qam;
    const key = threefry(seedKey(this.resolved.channel.seed), 0, DATA_STREAM);
    const symbols = Math.min(into.length / txFloats, this.symbols - this.sent);
    for (let row = 0; row < symbols; row++) {
      const symbol = this.firstSymbol + this.sent++;
      const [start, mask] = threefry(key, symbol >>> 0, Math.floor(symbol / 2 ** 32));
      for (let i = 0; i < txFloats; i++) {
        const word = mix32(mix32(start + Math.imul(i, GOLDEN_RATIO)) ^ mask);
        into[row * txFloats + i] = this.amplitude * levels[word >>> (32 - axisBits)];
      }
    }
    return symbols;
  }

  private byUser(tx: Float32Array, floats: number): Float32Array {
    if (this.resolved.channel.direction === "uplink") return tx;
    if (this.packed.length < floats) this.packed = new Float32Array(floats);
    packColumns(tx, this.layout.txColumns, this.layout, this.packed);
    return this.packed;
  }

  /** The block needs its `csi`. */
  score(tx: Float32Array, { rx, csi }: Block): void {
    const { qam, totals } = this;
    const { widths } = this.layout;
    const estimates = this.equalizer.equalize(rx, csi as Float32Array);
    const sent = this.byUser(tx, estimates.length);
    const scale = 1 / this.amplitude;
    const wrongBits = (at: number): number => qam.decide(estimates[at] * scale) ^ qam.decide(sent[at] * scale);
    for (let at = 0, user = 0; at < estimates.length; user = (user + 1) % widths.length) {
      const total = totals[user];
      for (const end = at + 2 * widths[user]; at < end; at += 2) {
        const wrong = (wrongBits(at) << qam.axisBits) | wrongBits(at + 1);
        total.signal += sent[at] ** 2 + sent[at + 1] ** 2;
        total.error += (estimates[at] - sent[at]) ** 2 + (estimates[at + 1] - sent[at + 1]) ** 2;
        total.wrongPoints += wrong > 0 ? 1 : 0;
        total.wrongBits += bitsSet(wrong);
      }
      total.points += widths[user];
    }
  }

  results(): UserResult[] {
    const groups = this.resolved.channel.groups.flatMap(({ id, count }) => Array<string>(count).fill(id));
    return this.totals.map(({ signal, error, points, wrongPoints, wrongBits }, user) => ({
      user,
      group: groups[user],
      start: this.layout.starts[user],
      width: this.layout.widths[user],
      evmPercent: 100 * Math.sqrt(error / signal),
      symbolErrorRate: wrongPoints / points,
      ber: wrongBits / (points * 2 * this.qam.axisBits),
    }));
  }
}
