import { toneTurns } from "../dsp/tone.js";
import type { Group } from "../scenario/group.js";
import type { Train } from "../scenario/profile.js";
import { spectrumOf } from "./spectra.js";
import { trainAt } from "./train.js";

/** Turns sample time into the phases that drive a group's fading. A live change of Doppler or offset moves the anchor. */
export interface Clock {
  /** Of the fastest tone. */
  readonly dopplerHz: number;
  readonly offsetHz: number;
  readonly train: Train | undefined;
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

/** The phase and frequency that all of a group's taps share: the offset's, and a train's. */
export function rotationAt(clock: Clock, sample: number, laterSamples = 0): { turns: number; shiftHz: number } {
  const { offsetHz, sampleRateHz, train } = clock;
  // Far into a run a sample number has no room for a fraction, so that is added apart.
  const turns = offsetTurnsAt(clock, sample) + (offsetHz * laterSamples) / sampleRateHz;
  if (!train) return { turns, shiftHz: offsetHz };
  const periodSamples = (7.2 * train.mastSpacingM * sampleRateHz) / train.speedKmh;
  const passing = trainAt(train, clock.dopplerHz, ((sample % periodSamples) + laterSamples) / sampleRateHz);
  return { turns: turns + passing.turns, shiftHz: offsetHz + passing.shiftHz };
}

export function startClock({ dopplerHz, spectrum, frequencyOffsetHz, profile }: Group, sampleRateHz: number): Clock {
  return {
    dopplerHz: dopplerHz * spectrumOf(spectrum).reach,
    offsetHz: frequencyOffsetHz,
    train: profile.train,
    sampleRateHz,
    anchorSample: 0,
    anchorSegments: 0,
    anchorTurns: 0,
  };
}

/** The clock at a group's new rates from a sample on, with both phases continuous. */
export function retune(clock: Clock, group: Group, sample: number): Clock {
  const next = startClock(group, clock.sampleRateHz);
  const isSameTrain = clock.train === next.train || JSON.stringify(clock.train) === JSON.stringify(next.train);
  if (clock.dopplerHz === next.dopplerHz && clock.offsetHz === next.offsetHz && isSameTrain) return clock;
  const moved = Object.assign(next, {
    anchorSample: sample,
    anchorSegments: segmentsAt(clock, sample),
    anchorTurns: 0,
  });
  moved.anchorTurns = rotationAt(clock, sample).turns - rotationAt(moved, sample).turns;
  return moved;
}

/** Equal for clocks that read alike. */
export const clockKey = (clock: Clock): string => (clock.train ? JSON.stringify(clock) : Object.values(clock).join());
