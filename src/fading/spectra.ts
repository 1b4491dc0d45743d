// Doppler spectra, by their densities. A spectrum is cut into 31 parts of equal power, and a tone is drawn in each.
import { DRAWN_TONES } from "../generated/records.js";
import type { SpectrumName } from "../scenario/group.js";
import { JAKES } from "./jakes.js";
import { DRAWS, MAX_DOPPLER_STEP, type Spectrum, TAP_DRAWS } from "./tones.js";

/** Over the shift as a share of `dopplerHz`, up to a factor, and 0 beyond +-reach. */
const DENSITIES = {
  // A draw spreads a tone by a further quarter of a part each way, which this leaves room for.
  flat: { reach: 1, density: (shift: number) => Number(Math.abs(shift) < DRAWN_TONES / (DRAWN_TONES + 0.5)) },
  gaussian: { reach: 2, density: (shift: number) => Math.exp(-2 * shift ** 2) },
  bell: { reach: 5, density: (shift: number) => 1 / (1 + 9 * shift ** 2) },
};
const POINTS = 20_000;

function drawnFrom(reach: number, density: (shift: number) => number): Spectrum {
  const shifts = Array.from({ length: POINTS }, (_, i) => reach * ((2 * i + 1) / POINTS - 1));
  const total = shifts.reduce((sum, shift) => sum + density(shift), 0);
  const sums = Array.from({ length: DRAWN_TONES }, () => [0, 0, 0]);
  let below = 0;
  for (const shift of shifts) {
    const power = density(shift) / total;
    const part = sums[Math.min(DRAWN_TONES - 1, Math.floor((below + power / 2) * DRAWN_TONES))];
    for (const n of part.keys()) part[n] += power * shift ** n;
    below += power;
  }
  const parts = sums.map(([power, first, second]) => {
    const mean = first / power;
    const width = Math.sqrt(12 * (second / power - mean ** 2));
    // Where the tap's share of a draw spans the part, neighbouring parts join with no ripple.
    return { mean, perDraw: Math.min(width / TAP_DRAWS, (2 * (reach - Math.abs(mean))) / DRAWS) };
  });
  const stepOf = (shift: number): number => Math.round((MAX_DOPPLER_STEP * shift) / reach);
  const deviation = Math.sqrt((TAP_DRAWS ** 2 + (DRAWS - TAP_DRAWS) ** 2) / 12);
  return {
    steps: parts.map(({ mean, perDraw }) => ({ base: stepOf(mean - (perDraw * DRAWS) / 2), slope: stepOf(perDraw) })),
    reach,
    lines: parts.flatMap(({ mean, perDraw }) =>
      [-1, 1].map((side) => ({ shift: mean + side * deviation * perDraw, power: 0.5 / DRAWN_TONES })),
    ),
  };
}

const made: Partial<Record<SpectrumName, Spectrum>> = {};

export function spectrumOf(name: SpectrumName): Spectrum {
  if (name === "jakes") return JAKES;
  made[name] ??= drawnFrom(DENSITIES[name].reach, DENSITIES[name].density);
  return made[name];
}
