// The two forms of tones in src/fading/tones.ts, and the clocks, as the kernels read them.
import { type Clock, rotationAt, segmentsAt, segmentsPerSample } from "../../fading/clock.js";
import { fadingOf } from "../../fading/models.js";
import type { Spectrum } from "../../fading/tones.js";
import {
  CLOCK_READING_WORDS,
  DRAWN_TONES,
  STEP_RANGE_WORDS,
  TAP_WORDS,
  type TapRecord,
  TONE_WORDS,
  writeClockReading,
  writeStepRange,
  writeTap,
  writeTone,
} from "../../generated/records.js";
import type { UserChannel } from "../../model/plan.js";
import type { Group } from "../../scenario/group.js";
import type { Channel } from "../../scenario/resolve.js";
import type { Words } from "./words.js";

/** Appends a plan's fading to its tables. `rows` is always the profile row of each sorted tap. */
export class FadingPacker {
  private readonly spectra = new Map<Spectrum, number>();
  private readonly links: number;

  constructor(
    private readonly words: Words,
    private readonly channel: Channel,
  ) {
    this.links = channel.rxAntennas * channel.txAntennas;
  }

  /** What a group's users share. */
  addTaps(group: Group, rows: readonly number[]): { tapsAt: number; spectrumAt: number } {
    const { lists, spectrum } = fadingOf(group);
    const pathGain = 10 ** (group.gainDb / 20);
    let listed = 0;
    const taps = rows.map((row): TapRecord => {
      const list = lists[row];
      const amplitude = Math.sqrt(group.profile.powers[row]) * pathGain;
      if (!list) return { amplitude: amplitude / Math.sqrt(DRAWN_TONES), row, tones: 0, firstTone: 0, tonesPerLink: 0 };
      const firstTone = listed;
      listed += list.count * (list.perLink ? this.links : 1);
      return { amplitude, row, tones: list.count, firstTone, tonesPerLink: list.perLink ? list.count : 0 };
    });
    const spectrumAt =
      this.spectra.get(spectrum) ?? this.words.addRecords(spectrum.steps, STEP_RANGE_WORDS, writeStepRange);
    this.spectra.set(spectrum, spectrumAt);
    return { tapsAt: this.words.addRecords(taps, TAP_WORDS, writeTap), spectrumAt };
  }

  /** One user's listed tones, as [tap, link, tone]. */
  addTones(user: UserChannel, rows: readonly number[]): number {
    const { lists } = fadingOf(user.group);
    const { txAntennas } = this.channel;
    const tonesAt = this.words.length;
    for (const row of rows) {
      const list = lists[row];
      if (!list) continue;
      const tonesOn = list.tonesOf(user);
      for (let link = 0; link < (list.perLink ? this.links : 1); link++)
        this.words.addRecords(tonesOn(Math.floor(link / txAntennas), link % txAntennas), TONE_WORDS, writeTone);
    }
    return tonesAt;
  }
}

/** Appends every clock's reading at a sample. Time is reduced here, in float64, so that kernels see only small numbers. */
export function addReadings(words: Words, clocks: readonly Clock[], sample: number, laterSamples = 0): void {
  let at = words.reserve(clocks.length * CLOCK_READING_WORDS);
  for (const clock of clocks) {
    const segments = segmentsAt(clock, sample) + segmentsPerSample(clock) * laterSamples;
    const segment = Math.round(segments);
    const { turns, shiftHz } = rotationAt(clock, sample, laterSamples);
    const angle = 2 * Math.PI * turns;
    writeClockReading(words, at, {
      segment,
      fraction: segments - segment,
      segmentsPerSample: segmentsPerSample(clock),
      rotationRe: angle === 0 ? 1 : Math.cos(angle),
      rotationIm: angle === 0 ? 0 : Math.sin(angle),
      radiansPerSample: (2 * Math.PI * shiftHz) / clock.sampleRateHz,
    });
    at += CLOCK_READING_WORDS;
  }
}
