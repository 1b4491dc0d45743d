// Values that are allowed, but are almost surely in the wrong unit or against the standard.
import type { Carrier } from "./carrier.js";
import { PRESETS } from "./presets.js";
import type { Profile } from "./profile.js";
import type { Channel } from "./resolve.js";

/** A profile that spans fewer samples is flat across any band. */
const FLAT_SAMPLES = 0.1;
/** Read as seconds, a delay should come to no more. */
const PLAUSIBLE_SAMPLES = 8192;
const STANDARD_SPACINGS_KHZ = [1.25, 2.5, 3.75, 7.5, 15, 30, 60, 78.125, 120, 240, 312.5, 480, 960];
const MOST_GROUP_WARNINGS = 3;

const tidy = (value: number): number => Number(value.toPrecision(6));
const spanSamples = ({ delaysSamples }: Profile): number => Math.max(...delaysSamples) - Math.min(...delaysSamples);

function delaySlip(profile: Profile, sampleRateHz: number): string | undefined {
  const { unit, longestDelay, delaySpreadNs = 0, delayNs } = profile.written;
  const meant = (value: number): string =>
    value * sampleRateHz <= PLAUSIBLE_SAMPLES
      ? `If that is seconds, write ${tidy(value * 1e9)}.`
      : `If that is microseconds, write ${tidy(value * 1e3)}.`;
  if (delaySpreadNs > 0 && delaySpreadNs <= 1 && spanSamples(profile) < FLAT_SAMPLES) {
    return `delaySpreadNs: ${delaySpreadNs} ns gives a flat channel. ${meant(delaySpreadNs)}`;
  }
  if (
    unit === "ns" &&
    longestDelay > 0 &&
    longestDelay < 10 &&
    profile.powers.length > 1 &&
    spanSamples(profile) < FLAT_SAMPLES
  ) {
    return `profile.delaysNs: the longest is ${longestDelay} ns, which gives a flat channel. ${meant(longestDelay)}`;
  }
  if (unit === "samples" && longestDelay > 0 && longestDelay < 1e-3) {
    return `profile.delaysSamples: the longest is ${longestDelay} samples, which gives a flat channel. If that is seconds, write ${tidy(longestDelay * 1e9)} under delaysNs.`;
  }
  // Below a nanosecond as seconds, it is more likely what rounding has left of 0.
  const isSeconds = Math.abs(delayNs) >= 1e-9 && Math.abs(delayNs) < 1e-3;
  return isSeconds
    ? `delayNs: ${delayNs} ns has no effect. If that is seconds, write ${tidy(delayNs * 1e9)}.`
    : undefined;
}

/** Whether the sample rate is so low that a profile of ordinary delays is flat. */
const isFlattened = ({ groups }: Channel): boolean =>
  groups.some(
    ({ profile }) => profile.written.unit !== "samples" && spanSamples(profile) > 0 && spanSamples(profile) < 1,
  );

function rateSlip(channel: Channel): string | undefined {
  const { carrier, sampleRateHz } = channel;
  if (!carrier) {
    if (sampleRateHz >= 1000 || !isFlattened(channel)) return undefined;
    return `the sample rate is ${sampleRateHz} Hz, which gives a flat channel. If that is MS/s, write ${sampleRateHz}e6.`;
  }
  const { spacingHz, preset } = carrier;
  if (!STANDARD_SPACINGS_KHZ.includes(spacingHz) || !(preset || isFlattened(channel))) return undefined;
  return `carrier.spacingHz: ${spacingHz} Hz gives only ${sampleRateHz} samples a second, and so a flat channel. If that is kHz, write ${spacingHz * 1000}.`;
}

function frequencySlip({ carrier, frequencyHz, sampleRateHz }: Channel): string | undefined {
  if (frequencyHz === undefined || frequencyHz >= Math.min(1e6, sampleRateHz / 2)) return undefined;
  const [unit, exponent] = frequencyHz < 100 ? ["GHz", 9] : ["MHz", 6];
  return `${carrier?.frequencyHz ? "carrier.frequencyHz" : "the recording's frequency"}: ${frequencyHz} Hz is below the signal's own bandwidth, and speedKmh would give a still channel. If that is ${unit}, write ${frequencyHz}e${exponent}.`;
}

/** TS 38.211 Table 4.2-1 and clause 5.3.1. */
function prefixSlip({ preset = "", spacingHz, cyclicPrefix, fftSize }: Carrier): string | undefined {
  const standard = PRESETS.get(preset);
  if (!standard || !/^(nr|lte)/.test(preset) || spacingHz < 1000) return undefined;
  if (preset.startsWith("nr") && spacingHz !== 60_000 && String(cyclicPrefix) === String(fftSize / 4)) {
    return `carrier.cyclicPrefix: TS 38.211 has the extended prefix only at 60 kHz, so at ${spacingHz / 1000} kHz this is not an NR carrier. Use a preset such as nr-20-60.`;
  }
  const inherited = standard.cyclicPrefix.map((samples) => (samples * fftSize) / standard.fftSize);
  if (spacingHz === standard.spacingHz || String(cyclicPrefix) !== String(inherited)) return undefined;
  return `carrier.spacingHz: ${preset} keeps the cyclic prefixes of ${standard.spacingHz / 1000} kHz, which TS 38.211 does not have at ${spacingHz / 1000} kHz. Use a preset of that spacing, such as nr-20-30, or give cyclicPrefix.`;
}

/** Each names the field, and the value that was probably meant. */
export function slipWarnings(channel: Channel): string[] {
  const ofGroups: string[] = [];
  for (let i = 0; i < channel.groups.length && ofGroups.length < MOST_GROUP_WARNINGS; i++) {
    const slip = delaySlip(channel.groups[i].profile, channel.sampleRateHz);
    if (slip) ofGroups.push(`users[${i}].${slip}`);
  }
  const ofCarrier = [rateSlip(channel), frequencySlip(channel), channel.carrier && prefixSlip(channel.carrier)];
  return [...ofCarrier.filter((slip) => slip !== undefined), ...ofGroups];
}
