import { isRecord } from "../checks/values.js";
import { withProperKeys } from "./parse-names.js";
import { parseSource } from "./parse-source.js";
import { resolveScenario } from "./resolve.js";
import type { Scenario } from "./types.js";

/**
 * Reads a scenario from YAML or JSON (comments allowed), in UTF-8 or UTF-16. Errors give the line.
 * One with no carrier is checked later, by `createFilter`, since its delays need the sample rate.
 */
export function parseScenario(text: string | Uint8Array): Scenario {
  const source = parseSource(text);
  const scenario = withProperKeys(source.value) as Scenario;
  try {
    if (isRecord(scenario) && scenario.carrier === undefined && scenario.users !== undefined) return scenario;
    resolveScenario(scenario);
    return scenario;
  } catch (error) {
    throw source.locate(error);
  }
}
