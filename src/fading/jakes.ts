// The Jakes spectrum: tone m arrives from the angle 2 pi (m + u) / 31, and has the Doppler fD times its cosine.
import { DRAWN_TONES } from "../generated/records.js";
import { DRAWS, MAX_DOPPLER_STEP, type Spectrum } from "./tones.js";

/**
 * Even spacing gives each single link the spectrum. u stays clear of 0, where Doppler shifts would coincide in pairs,
 * and of 1/4, where they would be opposite in pairs and tie I to Q.
 */
const OFFSET_RANGE = [0.05, 0.2];

const shiftAt = (tone: number): number => Math.cos((2 * Math.PI * tone) / DRAWN_TONES);

export const JAKES: Spectrum = {
  steps: Array.from({ length: DRAWN_TONES }, (_, m) => {
    const [low, high] = OFFSET_RANGE.map((u) => MAX_DOPPLER_STEP * shiftAt(m + u));
    return { base: Math.round(low), slope: Math.round((high - low) / DRAWS) };
  }),
  reach: 1,
  lines: Array.from({ length: 2 * DRAWN_TONES }, (_, i) => ({
    shift: shiftAt(i / 2 + 1 / 8),
    power: 0.5 / DRAWN_TONES,
  })),
};
