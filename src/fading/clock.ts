import { toneTurns } from "../dsp/tone.js";

/** Turns sample time into the phases that drive a group's fading. A live change of Doppler or offset moves the anchor. */
export interface Clock {
  readonly dopplerHz: number;
  readonly offsetHz: number;
  readonly sampleRateHz: number;
  readonly anchorSample: number;
  readonly anchorSegments: number;
  readonly anchorTurns: number;
}

/** Fading time is counted in segments: quarters of a period of the maximum Doppler. */
export function segmentsPerSample(clock: Clock): number {
  return (4 * clock.dopplerHz) / clock.sampleRateHz;
}

export function segmentsAt(clock: Clock, sample: number): number {
  return clock.anchorSegments + segmentsPerSample(clock) * (sample - clock.anchorSample);
}

/** The phase of the frequency offset. */
export function offsetTurnsAt(clock: Clock, sample: number): number {
  if (clock.offsetHz === 0) return clock.anchorTurns;
  return (clock.anchorTurns + toneTurns(clock.offsetHz, clock.sampleRateHz, sample - clock.anchorSample)) % 1;
}

export function startClock(dopplerHz: number, offsetHz: number, sampleRateHz: number): Clock {
  return { dopplerHz, offsetHz, sampleRateHz, anchorSample: 0, anchorSegments: 0, anchorTurns: 0 };
}

/** The clock at new rates from a sample on, with both phases continuous. */
export function retune(clock: Clock, dopplerHz: number, offsetHz: number, sample: number): Clock {
  if (clock.dopplerHz === dopplerHz && clock.offsetHz === offsetHz) return clock;
  const anchor = { anchorSegments: segmentsAt(clock, sample), anchorTurns: offsetTurnsAt(clock, sample) };
  return { ...clock, ...anchor, dopplerHz, offsetHz, anchorSample: sample };
}
