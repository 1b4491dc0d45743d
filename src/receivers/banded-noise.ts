import { Fft, storeProduct } from "../dsp/fft.js";
import { prefixSamples } from "../model/timing.js";
import type { GridChannel } from "../scenario/resolve.js";
import { envelopeImaginary } from "./link.js";

/** The most floats kept in the cache of shapes. */
const CACHE_FLOATS = 2 ** 22;

/**
 * The interference from beyond a receiver's band, as coloured noise. It sits in a few samples of the window, around
 * the late taps' arrivals, so it is strongly correlated between columns and most of it can be filtered out.
 */
export class OutOfBandNoise {
  /** Entry `lag` is the mean of r[k + lag] conj(r[k]), interleaved. */
  readonly covariance: Float64Array;
  private readonly channel: GridChannel;
  private readonly band: number;
  private readonly fft: Fft;
  private readonly shapes = new Map<number | "leakage", Float64Array>();

  constructor(channel: GridChannel, band: number) {
    const { fftSize } = channel.carrier;
    this.channel = channel;
    this.band = band;
    this.fft = new Fft(fftSize);
    this.covariance = new Float64Array(2 * (1 + Math.min(2 * band, Math.floor((fftSize - 1) / 2))));
  }

  /** Starts again from white noise. */
  reset(variance: number): void {
    this.covariance.fill(0)[0] = variance;
  }

  /** Adds one link, as if it carried data of the given power on every column. */
  add(
    symbol: number,
    delaysSamples: readonly number[],
    power: number,
    gains: Float32Array,
    slopes?: Float32Array,
  ): void {
    const prefix = prefixSamples(this.channel.carrier, symbol);
    for (const [tap, delay] of delaysSamples.entries()) {
      const powerOf = (values: Float32Array): number => power * (values[2 * tap] ** 2 + values[2 * tap + 1] ** 2);
      // delta has twice the signal's power.
      if (delay > prefix) this.addShape(delay - prefix, 2 * powerOf(gains));
      if (slopes) this.addShape("leakage", powerOf(slopes));
    }
  }

  private addShape(source: number | "leakage", weight: number): void {
    const { covariance, shapes } = this;
    const shape = shapes.get(source) ?? this.shapeOf(source);
    if (shapes.size * shape.length < CACHE_FLOATS) shapes.set(source, shape);
    for (let i = 0; i < shape.length; i++) covariance[i] += weight * shape[i];
  }

  /**
   * The autocorrelation of the coupling beyond the band: the envelope E[d] for leakage, or E[d] (1 - w^(d e)) / N for
   * a tap e samples late.
   */
  private shapeOf(source: number | "leakage"): Float64Array {
    const { carrier, band: channelBand, residual } = this.channel;
    const { fftSize } = carrier;
    const tail = new Float64Array(2 * fftSize);
    let white = 0;
    for (let bin = this.band + 1; bin < fftSize - this.band; bin++) {
      const distance = 2 * bin > fftSize ? bin - fftSize : bin;
      const angle = source === "leakage" ? 0 : (2 * Math.PI * distance * source) / fftSize;
      const [re, im] = source === "leakage" ? [1, 0] : [(1 - Math.cos(angle)) / fftSize, Math.sin(angle) / fftSize];
      const envelope = envelopeImaginary(distance, fftSize);
      if (Math.abs(distance) <= channelBand) storeProduct(tail, 2 * bin, re, im, 0.5, envelope);
      else if (residual === "noise" && source !== "leakage") white += (re ** 2 + im ** 2) * (0.25 + envelope ** 2);
    }
    this.fft.forward(tail);
    for (let i = 0; i < tail.length; i += 2) storeProduct(tail, i, tail[i], tail[i + 1], tail[i], -tail[i + 1]);
    this.fft.inverse(tail);
    // Cut off abruptly, a covariance may stop being positive. A triangular taper keeps it so.
    const lags = this.covariance.length / 2;
    const shape = tail.slice(0, 2 * lags).map((value, i) => (value * (1 - (i >> 1) / lags)) / fftSize);
    shape[0] += white;
    return shape;
  }
}
