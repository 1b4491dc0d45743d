import { SCENARIO } from "./description.js";

/**
 * A copy whose keys are spelled as the `Scenario` type spells them, so that code can read and override them.
 * Unknown and repeated keys stay as typed, for the checker to name.
 */
export function withProperKeys(scenario: unknown): unknown {
  return SCENARIO.respell(scenario);
}
