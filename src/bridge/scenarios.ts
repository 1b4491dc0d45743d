import { readScenarioFile, type ScenarioFile, scenarioFrom } from "../io/scenario/scenario-file.js";

/** A scenario as it arrives: itself or its file, and the folder that relative paths start from. */
export interface Sent {
  readonly scenario: unknown;
  readonly folder: string;
}

export function openScenario({ scenario, folder }: Sent): Promise<ScenarioFile> {
  process.chdir(folder);
  if (typeof scenario !== "string") return scenarioFrom({ value: scenario, locate: (error) => error }, {});
  // The standard input holds the frames.
  return readScenarioFile(scenario === "-" ? "./-" : scenario);
}
