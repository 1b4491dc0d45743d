import { Option } from "commander";
import { InputError } from "../checks/errors.js";
import type { PowerMeter } from "../dsp/power-meter.js";
import { isStream } from "../io/bytes/is-stream.js";
import { formatPower, isLevelWarning, type LevelMeter, type MeasuredLevels, nominalSnrDb } from "../model/levels.js";
import { type Channel, noiseVariance } from "../scenario/resolve.js";
import { note, quietly, warn } from "./messages.js";
import { realNumber } from "./options.js";

export interface LevelOptions {
  input?: string;
  signalPower?: number | "measured";
}

/** Just under the factor of 2 by which QPSK of ±1 ± j is off. */
const TOLERANCE_DB = 3;

export const signalPowerOption = (): Option =>
  new Option("--signal-power <value>", "replaces signalPower; measured takes the input's mean power").argParser(
    (text) => (/^measured$/i.test(text) ? "measured" : realNumber(1e-20, 1e15)(text)),
  );

/** The value of `--signal-power`. `measure` makes a pass of its own over the input. */
export async function askedSignalPower(
  { input, signalPower }: LevelOptions,
  measure: () => Promise<PowerMeter>,
): Promise<number | undefined> {
  if (signalPower !== "measured") return signalPower;
  if (input === undefined || isStream(input)) {
    const what = input === undefined ? "there is none" : "a pipe cannot be read twice";
    throw new InputError(`--signal-power measured reads the input first, and ${what}. Name a file, or give a number.`);
  }
  const { power } = (await quietly(measure)).read();
  if (!(power >= 1e-20 && power <= 1e15)) {
    throw new InputError(
      `--signal-power measured found a power of ${formatPower(power)} in ${input}. Scale it, or give a number.`,
    );
  }
  note(`Measured signalPower ${formatPower(power)}.`);
  return power;
}

/** For the library's `onWarning`. Its word on the start of the input is only for a pipe, which may never end. */
export function libraryWarnings(isPipe: boolean): (message: string) => void {
  return (message) => {
    if (isPipe || !isLevelWarning(message)) warn(message);
  };
}

export const leastNoiseVariance = ({ groups, signalPower }: Channel): number =>
  groups.reduce((least, { snrDb }) => Math.min(least, noiseVariance(snrDb, signalPower)), Infinity);

/** Warns if the SNR is not the scenario's, and gives the summary's part on it. */
export function reportLevels(
  meter: LevelMeter,
  channel: Channel,
): { lines: string[]; fields: MeasuredLevels & { signalPower: number } } {
  const remedy = (power: string): string => `Pass --signal-power measured, or set signalPower to ${power}.`;
  const warning = meter.warning(channel, TOLERANCE_DB, remedy);
  if (warning) warn(warning);
  const levels = meter.read(channel);
  const { inputPower, gainPower, measuredSnrDb } = levels;
  const gains = gainPower === undefined ? "" : `, supplied gains' power ${formatPower(gainPower)}`;
  const snr =
    measuredSnrDb === undefined
      ? ""
      : `: snrDb ${nominalSnrDb(channel).snrDb} at signalPower ${formatPower(channel.signalPower)} gives an SNR of ${measuredSnrDb.toFixed(1)} dB`;
  return {
    lines: [`Input power ${formatPower(inputPower ?? 0)}${gains}${snr}.`],
    fields: { signalPower: channel.signalPower, ...levels },
  };
}
