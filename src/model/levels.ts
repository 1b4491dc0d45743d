// The noise follows snrDb and signalPower alone. This measures what the signal really is, and so what the SNR is.

import { checkNoOverflow, MODEST_MAGNITUDE } from "../checks/arrays.js";
import { PowerMeter } from "../dsp/power-meter.js";
import { memoized } from "../platform/memoize.js";
import { type Allocations, allocate } from "../scenario/allocation.js";
import { withProperKeys } from "../scenario/parse-names.js";
import { type Channel, noiseVariance } from "../scenario/resolve.js";
import type { Scenario } from "../scenario/types.js";

/** Gains are one draw of the fading, and a single fade may be this deep. */
const GAIN_TOLERANCE_DB = 10;
/** Fewer values say too little of the power. */
const LEAST_VALUES = 48;
/** The library judges by the start of a run, so it allows more, and soon stops looking. */
const EARLY = { toleranceDb: 6, activeValues: 256, mostValues: 2 ** 22, floatsPerCall: 2 ** 19 };
const LEAD = "the SNR is";

export interface MeasuredLevels {
  /** Of what is not silence, for each element of a grid or sample of a waveform. Absent: nothing but silence. */
  readonly inputPower: number | undefined;
  /** Of supplied gains: the mean over links of the sum over taps. */
  readonly gainPower: number | undefined;
  /** What the scenario's `snrDb` comes to with both. */
  readonly measuredSnrDb: number | undefined;
}

const decibels = (ratio: number): number => 10 * Math.log10(ratio);
export const formatPower = (power: number): string => String(Number(power.toPrecision(3)));

/** The scenario's own, or else that of the first group that has one. */
export const nominalSnrDb = memoized(({ snrDb, groups }: Channel): { snrDb: number | undefined } => ({
  snrDb: snrDb ?? groups.find((group) => group.snrDb !== undefined)?.snrDb,
}));

/** The power of an OFDM waveform of the scenario over that of its elements: the share of the FFT that a channel fills. */
export function occupancyOf(scenario: Scenario, { carrier, direction, groups, users }: Channel): number {
  if (!carrier) return 1;
  if (direction === "downlink") return carrier.subcarriers / carrier.fftSize;
  const allocations: Allocations = { starts: [], widths: [] };
  try {
    const written = (withProperKeys(scenario) as Scenario).users;
    for (const [i, { count }] of groups.entries()) allocate(allocations, written[i], i, count, carrier.subcarriers);
  } catch {
    // The time domain does not refuse allocations, as they play no part in it.
    return 1 / carrier.fftSize;
  }
  return allocations.widths.reduce((sum, width) => sum + width, 0) / users / carrier.fftSize;
}

export const isLevelWarning = (message: string): boolean => message.startsWith(LEAD);

export class LevelMeter {
  readonly input = new PowerMeter();
  private gainEnergy = 0;
  private links = 0;

  /** `occupancy` is for a waveform, whose power may be meant for each sample or for each element. */
  constructor(private readonly occupancy = 1) {}

  addGains(gains: Float32Array, taps: number): void {
    let energy = 0;
    for (let i = 0; i < gains.length; i++) energy += gains[i] * gains[i];
    this.gainEnergy += energy;
    this.links += gains.length / (2 * taps);
  }

  /** Supplied gains include gainDb, which is meant to move the SNR. */
  private offsetDb({ signalPower, groups, users }: Channel, inputPower: number): number {
    const meant = groups.reduce((sum, { count, gainDb }) => sum + count * 10 ** (gainDb / 10), 0) / users;
    return decibels(inputPower / signalPower) + (this.links > 0 ? decibels(this.gainEnergy / this.links / meant) : 0);
  }

  read(channel: Channel): MeasuredLevels {
    const inputPower = this.input.read().power || undefined;
    const { snrDb } = nominalSnrDb(channel);
    const offsetDb = this.offsetDb(channel, inputPower ?? 0);
    return {
      inputPower,
      gainPower: this.links > 0 ? this.gainEnergy / this.links : undefined,
      measuredSnrDb: snrDb !== undefined && Number.isFinite(offsetDb) ? snrDb + offsetDb : undefined,
    };
  }

  /** `remedy` words how to set signalPower. */
  warning(channel: Channel, toleranceDb: number, remedy: (power: string) => string): string | undefined {
    const { inputPower = 0, gainPower, measuredSnrDb } = this.read(channel);
    if (measuredSnrDb === undefined || this.input.read().activeValues < LEAST_VALUES) return undefined;
    const offsetDb = this.offsetDb(channel, inputPower);
    const inputDb = decibels(inputPower / channel.signalPower);
    const isNear = (db: number, within: number): boolean => db <= within && db >= decibels(this.occupancy) - within;
    const gainsAreOff = Math.abs(offsetDb - inputDb) > GAIN_TOLERANCE_DB;
    if (isNear(offsetDb, gainsAreOff ? GAIN_TOLERANCE_DB : toleranceDb)) return undefined;
    if (!gainsAreOff && isNear(inputDb, toleranceDb)) return undefined;
    const found = `${LEAD} ${measuredSnrDb.toFixed(1)} dB, not the ${nominalSnrDb(channel).snrDb} dB of snrDb: the input's mean power is ${formatPower(inputPower)}, and signalPower is ${formatPower(channel.signalPower)}`;
    if (!gainsAreOff || gainPower === undefined) return `${found}. ${remedy(formatPower(inputPower))}`;
    return `${found}, but the supplied gains have a mean power of ${decibels(gainPower).toFixed(1)} dB. If that path loss is not meant to count, scale the gains to unit power, or for your own input set signalPower to ${formatPower(inputPower * gainPower)}.`;
  }
}

/** Looks at the start of a run that has noise, and gives at most one warning. */
export class EarlyLevelCheck {
  private meter: LevelMeter | undefined;

  constructor(occupancy?: number) {
    this.meter = new LevelMeter(occupancy);
  }

  check(channel: Channel, input: Float32Array, gains?: Float32Array): string | undefined {
    const { meter } = this;
    if (!meter || nominalSnrDb(channel).snrDb === undefined) return undefined;
    meter.input.add(input.subarray(0, EARLY.floatsPerCall));
    if (gains) meter.addGains(gains, channel.maxTaps);
    if (meter.input.read().activeValues < EARLY.activeValues && meter.input.values < EARLY.mostValues) return undefined;
    this.meter = undefined;
    return meter.warning(
      channel,
      EARLY.toleranceDb,
      (power) => `If the rest of the input is like its start, set signalPower to ${power}.`,
    );
  }
}

/** Whether the scenario itself could take modest input past the range of float32. */
export const isLoud = memoized(({ groups, signalPower }: Channel): boolean =>
  groups.some(
    ({ gainDb, snrDb }) =>
      Math.max(10 ** (gainDb / 10), signalPower, noiseVariance(snrDb, signalPower)) > MODEST_MAGNITUDE ** 2,
  ),
);

export const checkReceived = (values: Float32Array): Float32Array =>
  checkNoOverflow(values, "The output", "Scale the input or the supplied gains down, or lower gainDb or signalPower.");
