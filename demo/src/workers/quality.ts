import { qamDemap } from "latetap";
import { type Constellation, packedStartOf, type Sample } from "../messages";
import { BITS_PER_POINT } from "./errors";
import { decibels } from "./replay";

const POINTS = 1600;
/** The EVM shown is the median of this many blocks'. A mean would jump with every deep fade, which it divides by. */
const EVM_FRAMES = 21;

/** Each user's wanted power over all else on its subcarriers: |CSI s|² / |r - CSI s|², summed over the block. */
export function sinrByUser({ cell, tx, block }: Pick<Sample, "cell" | "tx" | "block">): Float32Array {
  const { starts, widths, txAntennas, rxAntennas, txColumns, rxColumns, packedColumns } = cell.layout;
  const { rx, symbols } = block;
  const csi = block.csi as Float32Array;
  const sinrDb = new Float32Array(widths.length);
  for (let user = 0, packed = 0; user < widths.length; packed += widths[user++]) {
    const [txStart, rxStart] = cell.direction === "downlink" ? [starts[user], packed] : [packed, starts[user]];
    let wanted = 0;
    let rest = 0;
    for (let row = 0; row < symbols * rxAntennas; row++) {
      for (let i = 0; i < widths[user]; i++) {
        let re = 0;
        let im = 0;
        for (let antenna = 0; antenna < txAntennas; antenna++) {
          const h = 2 * ((row * txAntennas + antenna) * packedColumns + packed + i);
          const s = 2 * ((Math.floor(row / rxAntennas) * txAntennas + antenna) * txColumns + txStart + i);
          re += csi[h] * tx[s] - csi[h + 1] * tx[s + 1];
          im += csi[h] * tx[s + 1] + csi[h + 1] * tx[s];
        }
        const r = 2 * (row * rxColumns + rxStart + i);
        wanted += re * re + im * im;
        rest += (rx[r] - re) ** 2 + (rx[r + 1] - im) ** 2;
      }
    }
    sinrDb[user] = decibels(wanted / rest);
  }
  return sinrDb;
}

/** One user's latest equalised points, from its first transmit antenna. */
export class Scatter {
  private points: number[] = [];
  private evms: number[] = [];

  add(estimates: Float32Array, { cell, tx, user, block }: Sample): Constellation {
    const { starts, widths, txAntennas, txFloats, packedColumns } = cell.layout;
    const packed = packedStartOf(cell, user);
    const txStart = cell.direction === "downlink" ? starts[user] : packed;
    const scale = 1 / Math.sqrt(cell.scenario.signalPower ?? 1);
    const sums = { signal: 0, error: 0 };
    for (let symbol = 0; symbol < block.symbols; symbol++) {
      for (let i = 0; i < 2 * widths[user]; i++) {
        const estimate = estimates[2 * (symbol * txAntennas * packedColumns + packed) + i];
        const sent = tx[symbol * txFloats + 2 * txStart + i];
        sums.signal += sent ** 2;
        sums.error += (estimate - sent) ** 2;
        this.points.push(estimate * scale);
      }
    }
    this.points = this.points.slice(-2 * POINTS);
    this.evms = [...this.evms, 100 * Math.sqrt(sums.error / sums.signal)].slice(-EVM_FRAMES);
    const evmPercent = this.evms.toSorted((a, b) => a - b)[this.evms.length >> 1];
    return { points: Float32Array.from(this.points), evmPercent };
  }
}

/** Each user's bit errors in the analysed blocks, for links of several streams, which the backend does not count. */
export class SampledErrors {
  private errors?: Float64Array;
  private rows = 0;

  add(estimates: Float32Array, { cell, tx, block }: Sample): Float64Array {
    const { starts, widths, txAntennas, txColumns, packedColumns } = cell.layout;
    const scale = 1 / Math.sqrt(cell.scenario.signalPower ?? 1);
    const [sent, decided] = [tx, estimates].map((values) =>
      qamDemap(
        values.map((part) => part * scale),
        16,
      ),
    );
    this.errors ??= new Float64Array(widths.length);
    for (let row = 0; row < block.symbols * txAntennas; row++, this.rows++) {
      for (let user = 0, packed = 0; user < widths.length; packed += widths[user++]) {
        const from = BITS_PER_POINT * (row * txColumns + (cell.direction === "downlink" ? starts[user] : packed));
        const to = BITS_PER_POINT * (row * packedColumns + packed);
        for (let bit = 0; bit < BITS_PER_POINT * widths[user]; bit++)
          this.errors[user] += sent[from + bit] ^ decided[to + bit];
      }
    }
    return this.errors.map((count, user) => count / (BITS_PER_POINT * widths[user] * this.rows));
  }
}
