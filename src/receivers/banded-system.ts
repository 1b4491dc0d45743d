import { HermitianBand } from "../dsp/cholesky.js";
import { storeProduct } from "../dsp/fft.js";
import type { Qam } from "../dsp/qam.js";
import { columnBins } from "../ofdm/modem.js";
import type { Carrier } from "../scenario/carrier.js";
import { envelopeImaginary, type LinkVectors } from "./link.js";

/** What is believed of one transmitted value, at unit mean power. */
export interface Belief {
  readonly re: number;
  readonly im: number;
  readonly variance: number;
}

export const UNKNOWN: Belief = { re: 0, im: 0, variance: 1 };
/** A variance below this counts as certainty, which saves the value's share of the work. */
const CERTAIN = 1e-7;
/** Decisions assume this many times the computed error. Real errors have heavy tails, and a confident wrong one propagates. */
const CAUTION = 2;

/** One transmitted value. Its coefficients cover the rows from `firstRow` on. */
export interface Unknown {
  readonly column: number;
  /** False for a neighbour's data, which may be of any kind and stays undecided. */
  readonly wanted: boolean;
  readonly firstRow: number;
  /** Its coefficients in this symbol's rows, and those of its value in the symbol before. */
  readonly current: Float64Array;
  readonly previous: Float64Array;
  now: Belief;
  before: Belief;
  /** Unbiased, with the variance of its error. */
  estimate: Belief;
}

/** The tables of a carrier and a band. */
export class BandShape {
  readonly fftSize: number;
  readonly bins: Int32Array;
  readonly envelope: Float64Array;

  constructor(
    carrier: Carrier,
    readonly band: number,
    /** `BandedPhi.columns`. */
    private readonly columns: Int32Array,
  ) {
    this.fftSize = carrier.fftSize;
    this.bins = columnBins(carrier);
    this.envelope = new Float64Array(2 * band + 1).map((_, j) => envelopeImaginary(j - band, carrier.fftSize));
  }

  /** Entry j is the column j - band spacings above this one, or -1. */
  around(column: number): Int32Array {
    return this.columns.subarray(column * this.envelope.length, (column + 1) * this.envelope.length);
  }

  /** The columns within the band of any of these, in order. */
  reach(columns: Iterable<number>): number[] {
    const reached = new Uint8Array(this.bins.length);
    for (const column of columns) for (const near of this.around(column)) if (near >= 0) reached[near] = 1;
    return [...reached.keys()].filter((column) => reached[column]);
  }

  /** The spacings from column b up to column a, round the FFT. */
  lag(a: number, b: number): number {
    return (this.bins[a] - this.bins[b] + this.fftSize) % this.fftSize;
  }
}

/** First, last, second, last but one...: this order turns a band that wraps into a plain one of twice the width. */
function folded(columns: readonly number[]): number[] {
  return columns.map((_, i) => columns[i % 2 === 0 ? i / 2 : columns.length - (i + 1) / 2]);
}

/** r = A s + B p + noise on some received columns, where A and B are banded. */
export class BandedSystem {
  readonly unknowns: Unknown[] = [];
  private readonly shape: BandShape;
  /** The received column of each row, and the reverse. */
  private readonly columns: readonly number[];
  private readonly rowOf: Int32Array;
  private readonly covariance: HermitianBand;
  private readonly residual: Float64Array;

  constructor(shape: BandShape, columns: readonly number[]) {
    const wraps = columns.length > 1 && shape.lag(columns[0], columns[columns.length - 1]) <= 2 * shape.band;
    this.shape = shape;
    this.columns = wraps ? folded(columns) : columns;
    this.rowOf = new Int32Array(shape.bins.length).fill(-1);
    for (const [row, column] of this.columns.entries()) this.rowOf[column] = row;
    this.covariance = new HermitianBand(columns.length, wraps ? 4 * shape.band + 1 : 2 * shape.band);
    this.residual = new Float64Array(2 * columns.length);
  }

  addUnknown(column: number, wanted: boolean, before: Belief): Unknown {
    let [firstRow, lastRow] = [Infinity, 0];
    for (const near of this.shape.around(column)) {
      const row = near < 0 ? -1 : this.rowOf[near];
      if (row >= 0) [firstRow, lastRow] = [Math.min(firstRow, row), Math.max(lastRow, row)];
    }
    const current = new Float64Array(2 * (lastRow - firstRow + 1));
    const previous = current.slice();
    const unknown = { column, wanted, firstRow, current, previous, now: UNKNOWN, before, estimate: UNKNOWN };
    this.unknowns.push(unknown);
    return unknown;
  }

  /** A = diag(G) - Phi W + leakage, and B = previousFactor × Phi. */
  setCoefficients({ column: m, firstRow, current, previous }: Unknown, link: LinkVectors): void {
    const { response, shift, previousFactor } = link;
    const near = this.shape.around(m);
    for (let j = 0; j < near.length; j++) {
      const n = near[j];
      if (n < 0 || this.rowOf[n] < 0) continue;
      const at = 2 * (this.rowOf[n] - firstRow);
      link.storePhi(previous, at, n, m, this.shape.envelope[j]);
      const re = previous[at];
      const im = previous[at + 1];
      if (n === m) storeProduct(current, at, response[2 * m], response[2 * m + 1], 1, 0);
      else link.storeLeakage(current, at, m, this.shape.envelope[j]);
      current[at] -= re * shift[2 * m] - im * shift[2 * m + 1];
      current[at + 1] -= re * shift[2 * m + 1] + im * shift[2 * m];
      storeProduct(previous, at, re, im, previousFactor[0], previousFactor[1]);
    }
  }

  /**
   * Detects one symbol, from `received` (by column) × `scale`. Each pass cancels what is believed of this symbol and
   * the one before, and takes the MMSE estimate against the doubt that remains.
   */
  detect(received: Float32Array, scale: number, noise: Float64Array, qam: Qam, passes: number): void {
    for (let pass = 0; pass < passes; pass++) {
      for (let i = 0; i < this.residual.length; i++)
        this.residual[i] = scale * received[2 * this.columns[i >> 1] + (i & 1)];
      this.setNoise(noise);
      for (const { firstRow, current, previous, now, before } of this.unknowns) {
        this.cancel(firstRow, current, now);
        this.cancel(firstRow, previous, before);
      }
      this.covariance.factorise();
      this.covariance.solve(this.residual);
      this.covariance.invert();
      for (const unknown of this.unknowns) if (unknown.wanted) this.revise(unknown, qam);
    }
    for (const unknown of this.unknowns) [unknown.before, unknown.now] = [unknown.now, UNKNOWN];
  }

  private setNoise(noise: Float64Array): void {
    const { covariance, columns, shape } = this;
    const { values } = covariance;
    for (let i = 0; i < columns.length; i++) {
      for (let j = covariance.first(i), at = covariance.row(i) + 2 * j; j <= i; j++, at += 2) {
        const up = shape.lag(columns[i], columns[j]);
        const lag = 2 * Math.min(up, shape.fftSize - up);
        values[at] = lag < noise.length ? noise[lag] : 0;
        values[at + 1] = lag < noise.length ? (lag === 2 * up ? 1 : -1) * noise[lag + 1] : 0;
      }
    }
  }

  private cancel(firstRow: number, coefficients: Float64Array, { re, im, variance }: Belief): void {
    const { residual } = this;
    for (let i = 0, at = 2 * firstRow; i < coefficients.length; i += 2, at += 2) {
      residual[at] -= coefficients[i] * re - coefficients[i + 1] * im;
      residual[at + 1] -= coefficients[i] * im + coefficients[i + 1] * re;
    }
    if (variance > 0) this.covariance.addOuter(firstRow, coefficients, variance);
  }

  /** With g = a^H C⁻¹ a, the estimate is mean + a^H C⁻¹ residual / g, and its error's variance is 1 / g - variance. */
  private revise(unknown: Unknown, qam: Qam): void {
    const { firstRow, current, now } = unknown;
    const { residual } = this;
    const gain = this.covariance.quadraticForm(firstRow, current);
    if (!(gain > 1e-30)) {
      unknown.estimate = UNKNOWN;
      return;
    }
    let re = now.re;
    let im = now.im;
    for (let i = 0, at = 2 * firstRow; i < current.length; i += 2, at += 2) {
      re += (current[i] * residual[at] + current[i + 1] * residual[at + 1]) / gain;
      im += (current[i] * residual[at + 1] - current[i + 1] * residual[at]) / gain;
    }
    const variance = Math.max(1 / gain - now.variance, CERTAIN);
    const [meanRe, doubtRe] = qam.posterior(re, CAUTION * variance);
    const [meanIm, doubtIm] = qam.posterior(im, CAUTION * variance);
    unknown.estimate = { re, im, variance };
    unknown.now = { re: meanRe, im: meanIm, variance: doubtRe + doubtIm < CERTAIN ? 0 : doubtRe + doubtIm };
  }
}
