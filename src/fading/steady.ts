// Taps that do not fade: a specular row, c(t) = exp(j (phase + 2 pi fraction fD t)), and the gain of 1 in `awgn`.
import { threefry } from "../dsp/random.js";
import { MAX_DOPPLER_STEP, type ToneModel, toneAt } from "./tones.js";

export const steadyTone: ToneModel = ({ profile: { fixed, specular } }, row) => {
  if (fixed) return { count: 1, perLink: false, tonesOf: () => [toneAt(1, 0, 0)] };
  if (specular?.row !== row) return undefined;
  const step = Math.round(specular.dopplerFraction * MAX_DOPPLER_STEP);
  // A broadside line of sight reaches all antennas with the same phase.
  return { count: 1, perLink: false, tonesOf: ({ key }) => [toneAt(1, threefry(key, -1, row)[0], step)] };
};
