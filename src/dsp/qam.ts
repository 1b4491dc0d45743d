import { countFiniteRows } from "../checks/arrays.js";
import { InputError, show } from "../checks/errors.js";

export const QAM_ORDERS = [4, 16, 64, 256, 1024] as const;
/** The number of points in a square constellation. 4 is QPSK. */
export type QamOrder = (typeof QAM_ORDERS)[number];

/** TS 38.211 5.1: with s_i = 1 - 2 b_i, one axis of 64-QAM is s0 (4 - s1 (2 - s2)). The first bit is the highest. */
function axisAmplitude(label: number, axisBits: number): number {
  let amplitude = 0;
  for (let i = 0; i < axisBits; i++) amplitude = (1 - 2 * ((label >> i) & 1)) * (2 ** i - amplitude);
  return amplitude;
}

/**
 * A square constellation of unit mean power. It works on one axis at a time, so an array of labels lines up with the
 * interleaved floats of a grid.
 */
export class Qam {
  readonly order: QamOrder;
  /** Bits on each of I and Q. */
  readonly axisBits: number;
  /** An axis's value, by label. */
  readonly levels: Float64Array;
  /** The distance between neighbouring levels. */
  readonly spacing: number;
  private readonly labelByRank: Uint8Array;

  constructor(order: number) {
    if (!QAM_ORDERS.includes(order as QamOrder)) {
      throw new InputError(`${show(order)} is not allowed. Use one of: ${QAM_ORDERS.join(", ")}.`, ["qam"]);
    }
    const count = Math.sqrt(order);
    this.order = order as QamOrder;
    this.axisBits = Math.log2(count);
    this.spacing = Math.sqrt(6 / (order - 1));
    this.levels = new Float64Array(count);
    this.labelByRank = new Uint8Array(count);
    for (let label = 0; label < count; label++) {
      const amplitude = axisAmplitude(label, this.axisBits);
      this.levels[label] = (amplitude * this.spacing) / 2;
      this.labelByRank[(amplitude + count - 1) / 2] = label;
    }
  }

  /** The label of the level nearest to one axis's value. */
  decide(value: number): number {
    const count = this.levels.length;
    return this.labelByRank[Math.max(0, Math.min(count - 1, Math.floor(value / this.spacing + count / 2)))];
  }

  /** The mean and variance of one axis's level, given its value in Gaussian noise of `variance` over both axes. */
  posterior(value: number, variance: number): [number, number] {
    const nearest = this.levels[this.decide(value)];
    let [total, first, second] = [0, 0, 0];
    for (const level of this.levels) {
      const weight = Math.exp(((value - nearest) ** 2 - (value - level) ** 2) / variance);
      total += weight;
      first += weight * (level - nearest);
      second += weight * (level - nearest) ** 2;
    }
    return [nearest + first / total, second / total - (first / total) ** 2];
  }

  /** Interleaved points from a source of uniform numbers in [0, 1). */
  randomPoints(floats: number, uniform: () => number, amplitude: number = 1): Float32Array {
    const points = new Float32Array(floats);
    for (let i = 0; i < floats; i++) points[i] = amplitude * this.levels[Math.floor(uniform() * this.levels.length)];
    return points;
  }

  /** Where bit `i` of a float's label lies in the bit stream: even bits give I, and odd bits Q. */
  bitIndex(float: number, i: number): number {
    return (float - (float & 1)) * this.axisBits + 2 * i + (float & 1);
  }
}

/**
 * Maps bits to the QAM points of TS 38.211 5.1, which have unit mean power. With s_i = 1 - 2 b_i, 16-QAM is
 *
 *     (s0 (2 - s2) + j s1 (2 - s3)) / sqrt(10).
 *
 * At every order, even bits give the real part and odd bits the imaginary part.
 *
 * @param bits 0 or 1, one to an entry, log2(order) for each point.
 * @returns [point], interleaved complex.
 * @throws InputError for an unknown order, an entry that is not 0 or 1, or bits that do not fill whole points.
 */
export function qamMap(bits: ArrayLike<number>, order: QamOrder): Float32Array {
  const qam = new Qam(order);
  if (!Number.isInteger(bits?.length)) throw new InputError(`bits is ${show(bits)}. Pass an array of 0 and 1.`);
  if (bits.length % (2 * qam.axisBits) !== 0) {
    throw new InputError(`bits has ${bits.length} entries. Pass a multiple of ${2 * qam.axisBits} for ${order}-QAM.`);
  }
  return new Float32Array(bits.length / qam.axisBits).map((_, float) => {
    let label = 0;
    for (let i = 0; i < qam.axisBits; i++) {
      const at = qam.bitIndex(float, i);
      if (bits[at] !== 0 && bits[at] !== 1) {
        throw new InputError(`bits[${at}] is ${show(bits[at])}. Use 0 or 1, one bit to an entry.`);
      }
      label = 2 * label + bits[at];
    }
    return qam.levels[label];
  });
}

/**
 * Hard decisions: the bits of the nearest points of `qamMap`'s constellation.
 *
 * @param points [point], interleaved complex, equalised to a constellation of unit mean power.
 * @returns 0 or 1, one to an entry, log2(order) for each point.
 * @throws InputError for an unknown order, or points that are not whole, finite complex float32 values.
 */
export function qamDemap(points: Float32Array, order: QamOrder): Uint8Array {
  const qam = new Qam(order);
  const bits = new Uint8Array(countFiniteRows("points", points, 2, "one complex value") * 2 * qam.axisBits);
  for (let float = 0; float < points.length; float++) {
    const label = qam.decide(points[float]);
    for (let i = 0; i < qam.axisBits; i++) bits[qam.bitIndex(float, i)] = (label >> (qam.axisBits - 1 - i)) & 1;
  }
  return bits;
}
