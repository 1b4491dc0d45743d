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
