import { InputError, show } from "../checks/errors.js";
import { foldName } from "../checks/names.js";
import { isRecord } from "../checks/values.js";

/** A new value for one key, such as `["users", "0", "dopplerHz"]`. Null removes the key. */
export interface Override {
  readonly keys: readonly string[];
  readonly value: unknown;
}

/** A copy with the value in place. Only what lies on its path is copied, since YAML's aliases share their parts. */
export function overridden(written: unknown, { keys, value }: Override, depth = 0): unknown {
  if (depth === keys.length) return value;
  const [key, above] = [keys[depth], keys.slice(0, depth).join(".")];
  const inside = (part: unknown): unknown => overridden(part, { keys, value }, depth + 1);
  if (Array.isArray(written)) {
    if (!/^\d+$/.test(key) || Number(key) > written.length - (depth === keys.length - 1 ? 0 : 1)) {
      throw new InputError(
        `${above} is a list of ${written.length}, with no entry ${show(key)}. Count from ${above}.0.`,
      );
    }
    const entry = inside(written[Number(key)]);
    return written.toSpliced(Number(key), 1, ...(entry === null ? [] : [entry]));
  }
  // `carrier: lte-5` is short for `carrier: { preset: lte-5 }`.
  const fields = foldName(above) === "carrier" && typeof written === "string" ? { preset: written } : (written ?? {});
  if (!isRecord(fields)) throw new InputError(`${above} is ${show(written)}, which has no keys. Set ${above} whole.`);
  const own = Object.keys(fields).find((name) => foldName(name) === foldName(key));
  return { ...fields, [own ?? key]: inside(own === undefined ? undefined : fields[own]) };
}
