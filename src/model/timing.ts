import type { Carrier } from "../scenario/carrier.js";

/** A column's frequency k, in subcarrier spacings. */
export function columnFrequency({ subcarriers, dc }: Carrier, column: number): number {
  const index = column - Math.floor(subcarriers / 2);
  if (dc === "between") return index + 0.5;
  return dc === "skipped" && index >= 0 ? index + 1 : index;
}

export function prefixSamples({ cyclicPrefix }: Carrier, symbol: number): number {
  return cyclicPrefix[symbol % cyclicPrefix.length];
}

const patternStarts = new WeakMap<Carrier, number[]>();

/** The sample at which a symbol's cyclic prefix starts. */
export function symbolStartSample(carrier: Carrier, symbol: number): number {
  let starts = patternStarts.get(carrier);
  if (!starts) {
    starts = [0];
    for (const [i, prefix] of carrier.cyclicPrefix.entries()) starts.push(starts[i] + prefix + carrier.fftSize);
    patternStarts.set(carrier, starts);
  }
  const period = carrier.cyclicPrefix.length;
  return Math.floor(symbol / period) * starts[period] + starts[symbol % period];
}

/** The time at which a symbol's gains are taken: the centre of its FFT window. */
export function windowCentreSample(carrier: Carrier, symbol: number): number {
  return symbolStartSample(carrier, symbol) + prefixSamples(carrier, symbol) + (carrier.fftSize - 1) / 2;
}

/** Symbols per second of air time: the rate that counts as real time. */
export function symbolRateHz(carrier: Carrier): number {
  const period = carrier.cyclicPrefix.length;
  return (period * carrier.sampleRateHz) / symbolStartSample(carrier, period);
}

/** Veltkamp's split into two halves whose products are exact. */
function highHalf(value: number): number {
  const scaled = value * 134_217_729;
  return scaled - (scaled - value);
}

/** The rounding error of a × b (Dekker). */
function productError(a: number, b: number): number {
  const [aHigh, bHigh] = [highHalf(a), highHalf(b)];
  const [aLow, bLow] = [a - aHigh, b - bHigh];
  return aHigh * bHigh - a * b + aHigh * bLow + aLow * bHigh + aLow * bLow;
}

/**
 * The phase of a tone after some samples, in turns from 0 to 1. A day of a 3.8 GHz carrier is 3e14 turns, which
 * leaves float64 no fraction, so the whole turns are removed exactly first.
 */
export function toneTurns(frequencyHz: number, sampleRateHz: number, samples: number): number {
  const remainder = ((frequencyHz * samples) % sampleRateHz) + productError(frequencyHz, samples);
  const turns = remainder / sampleRateHz;
  return turns - Math.floor(turns);
}

/** The phase of theta exp(j 2 pi k), the factor of the previous symbol in delta. */
export function previousSymbolTurns(carrier: Carrier, symbol: number): number {
  const { phaseCompensation, frequencyHz = 0, sampleRateHz, fftSize, dc } = carrier;
  const theta = phaseCompensation ? toneTurns(frequencyHz, sampleRateHz, fftSize + prefixSamples(carrier, symbol)) : 0;
  return dc === "between" ? theta + 0.5 : theta;
}
