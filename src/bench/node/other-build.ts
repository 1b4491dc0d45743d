import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { InputError, show } from "../../checks/errors.js";
import { openGrid } from "../grid.js";
import { FIXED_WORKLOADS, type Implementation } from "../types.js";
import { type Build, errorRateRow, hostCeilings } from "./builds.js";

/** Names the folder of another build of latetap, to be timed in turn with this one. */
export const OTHER_BUILD_VARIABLE = "LATETAP_BENCH_OTHER";

/** Another build's rows. They get the banded scenarios, which every build accepts. */
export async function loadOtherBuild(folder: string): Promise<Implementation[]> {
  const entry = join(resolve(folder), "dist", "index.js");
  const refuse = (cause?: unknown): never => {
    const text = `${OTHER_BUILD_VARIABLE} is ${show(folder)}, but ${entry} gives no createEmulator.`;
    throw Object.assign(new InputError(`${text} Name a folder of latetap in which npm ci has run.`), { cause });
  };
  const build: Build = await import(pathToFileURL(entry).href).catch(refuse);
  if (typeof build.createEmulator !== "function") refuse();
  const grid: Implementation = {
    backend: "other",
    label: "other build",
    domain: "grid",
    workloads: FIXED_WORKLOADS,
    open: (scenario) => openGrid(scenario, { backend: "wasm" }, {}, build.createEmulator),
  };
  return [grid, ...hostCeilings(build, "other build"), errorRateRow(build, "other build")];
}
