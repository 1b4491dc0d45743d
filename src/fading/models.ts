import { memoized } from "../platform/memoize.js";
import type { Group } from "../scenario/group.js";
import { cdlRays } from "./cdl/rays.js";
import { spectrumOf } from "./spectra.js";
import { steadyTone } from "./steady.js";
import type { Line, Spectrum, ToneList, ToneModel } from "./tones.js";
import { trainTone } from "./train.js";

/** The first model that claims a row gives its tones. */
const TONE_MODELS: readonly ToneModel[] = [cdlRays, trainTone, steadyTone];

/** Where a group's gains come from, on every backend, for the grid and the filter alike. */
export interface Fading {
  /** By profile row. A row with no list is a Rayleigh tap, and only those take the group's `correlation`. */
  readonly lists: readonly (ToneList | undefined)[];
  /** Of the Rayleigh taps. */
  readonly spectrum: Spectrum;
}

function listOf(group: Group, row: number): ToneList | undefined {
  for (const model of TONE_MODELS) {
    const list = model(group, row);
    if (list) return list;
  }
  return undefined;
}

export const fadingOf = memoized(
  (group: Group): Fading => ({
    lists: group.profile.powers.map((_, row) => listOf(group, row)),
    spectrum: spectrumOf(group.spectrum),
  }),
);

export function linesOf(group: Group, row: number): readonly Line[] {
  const { lists, spectrum } = fadingOf(group);
  return lists[row]?.lines() ?? spectrum.lines;
}

/** The largest Doppler shift of any tone, offset included. */
export function largestShiftHz({ profile, dopplerHz, spectrum, frequencyOffsetHz }: Group): number {
  const moves = profile.train || !profile.fixed;
  return (moves ? dopplerHz * spectrumOf(spectrum).reach : 0) + Math.abs(frequencyOffsetHz);
}
