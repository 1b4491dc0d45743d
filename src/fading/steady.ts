// Taps that do not fade: a specular row, c(t) = exp(j (phase + 2 pi fraction fD t)), and the gain of 1 in `awgn`.

import { threefry } from "../dsp/random.js";
import { spectrumOf } from "./spectra.js";
import { MAX_DOPPLER_STEP, type ToneModel, toneAt } from "./tones.js";

const STILL = [{ shift: 0, power: 1 }];

export const steadyTone: ToneModel = ({ profile: { fixed, specular }, spectrum }, row) => {
  if (fixed) return { count: 1, perLink: false, lines: () => STILL, tonesOf: () => () => [toneAt(1, 0, 0)] };
  if (specular?.row !== row) return undefined;
  const { dopplerFraction: shift = 0 } = specular;
  const step = Math.round((shift * MAX_DOPPLER_STEP) / spectrumOf(spectrum).reach);
  return {
    count: 1,
    perLink: false,
    lines: () => [{ shift, power: 1 }],
    // A broadside line of sight reaches all antennas with the same phase.
    tonesOf:
      ({ key }) =>
      () => [toneAt(1, threefry(key, -1, row)[0], step)],
  };
};
