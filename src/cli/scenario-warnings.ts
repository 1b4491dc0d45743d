import type { ScenarioDescription } from "../analysis/describe.js";
import type { EmulatorOptions } from "../emulator/types.js";
import { warn } from "./messages.js";
import { emulatorOptions, type SharedOptions } from "./options.js";

/** The warnings that apply to a run. With `accuracyDb` they are about the plan, and `reference` is exact without one. */
export function warningsFor({ plan, warnings }: ScenarioDescription, { backend }: SharedOptions): string[] {
  return plan && backend === "reference" ? [] : [...warnings];
}

/** For a command that prints `warningsFor` itself: its emulators do not repeat the plan's warning. */
export function optionsWithoutRepeats({ plan }: ScenarioDescription, options: SharedOptions): EmulatorOptions {
  const onWarning = (message: string): void => {
    if (message !== plan?.warning) warn(message);
  };
  return { ...emulatorOptions(options), onWarning };
}
