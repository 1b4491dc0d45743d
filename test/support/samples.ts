import { existsSync } from "node:fs";
import { join, resolve } from "node:path";

// Third-party recordings are not in the repository. LATETAP_SAMPLES names their folder.
const folder = process.env.LATETAP_SAMPLES ?? resolve(import.meta.dirname, "../../../shared/samples");

/** For `skipIf`. With CI=true nothing is skipped, so a missing folder fails. */
export const noSamples = process.env.CI !== "true" && !existsSync(folder);

export const samplePath = (name: string) => join(folder, name);
