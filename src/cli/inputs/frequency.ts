import type { Input } from "../../io/input.js";
import type { Scenario } from "../../scenario/types.js";
import { warn } from "../messages.js";

/** A receiver may be tuned a little beside the carrier, and the Doppler shift is then as good as the same. */
const TOLERANCE = 0.01;

const carrierOf = ({ carrier }: Scenario): Exclude<Scenario["carrier"], string | undefined> =>
  typeof carrier === "string" ? { preset: carrier } : (carrier ?? {});

const usesSpeed = (scenario: Scenario): boolean =>
  Array.isArray(scenario?.users) && scenario.users.some((group) => group?.speedKmh !== undefined);

/** Whether an unchecked scenario has `speedKmh`, and leaves the frequency to the recording. */
export function lacksFrequency(scenario: Scenario): boolean {
  if (!usesSpeed(scenario) || !scenario.carrier) return false;
  const { frequencyHz, phaseCompensation } = carrierOf(scenario);
  // Phase compensation needs the carrier's own frequency, to the hertz.
  return frequencyHz === undefined && !phaseCompensation;
}

export function takeRecordedFrequency(scenario: Scenario, { contents: { sigmf } }: Input): void {
  if (sigmf?.frequencyHz) scenario.carrier = { ...carrierOf(scenario), frequencyHz: sigmf.frequencyHz };
}

/** Warns where a SigMF recording, or a part of it, was not made at the frequency in use. */
export function checkRecordedFrequency(scenario: Scenario, { name, contents: { sigmf } }: Input): void {
  const usedHz = carrierOf(scenario).frequencyHz ?? (usesSpeed(scenario) ? sigmf?.frequencyHz : undefined);
  if (!sigmf || usedHz === undefined) return;
  const other = sigmf.captures.find(
    ({ "core:frequency": hz }) => typeof hz === "number" && hz > 0 && Math.abs(hz / usedHz - 1) > TOLERANCE,
  );
  if (!other) return;
  const [recorded, used] = [other["core:frequency"] as number, usedHz].map((hz) => `${hz / 1e6} MHz`);
  warn(
    other["core:frequency"] === sigmf.frequencyHz
      ? `${name} was recorded at ${recorded}, but carrier.frequencyHz is ${used}, and that is used. Correct it, or remove it.`
      : `${name} is retuned to ${recorded} at sample ${other["core:sample_start"]}, but the channel stays at ${used}, and so does the Doppler shift of speedKmh. Split the recording there.`,
  );
}
