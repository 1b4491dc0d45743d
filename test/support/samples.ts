import { existsSync } from "node:fs";
import { join, resolve } from "node:path";

// Third-party recordings are not in the repository. LATETAP_SAMPLES names their folder.
const given = process.env.LATETAP_SAMPLES;
const folder = given || resolve(import.meta.dirname, "../../../shared/samples");

/** For `skipIf`. A folder that is given or found is required, so a wrong path or a missing recording fails. */
export const noSamples = !given && !existsSync(folder);

export const samplePath = (name: string) => join(folder, name);
