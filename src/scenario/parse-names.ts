import { foldName } from "../checks/names.js";
import { isRecord } from "../checks/values.js";
import { ALLOCATION_KEYS } from "./allocation.js";
import { CARRIER_KEYS } from "./carrier.js";
import { GROUP_KEYS } from "./group.js";
import { PROFILE_KEYS, SPECULAR_KEYS } from "./profile.js";
import { SCENARIO_KEYS } from "./resolve.js";

const KEYS_UNDER: Record<string, readonly string[]> = {
  scenario: SCENARIO_KEYS,
  carrier: CARRIER_KEYS,
  antennas: ["tx", "rx"],
  users: GROUP_KEYS,
  allocation: ALLOCATION_KEYS,
  profile: PROFILE_KEYS,
  specular: SPECULAR_KEYS,
  correlation: ["tx", "rx"],
};

/**
 * A copy whose keys are spelled as the `Scenario` type spells them, so that code can read and override them.
 * Unknown and repeated keys stay as typed, for the checker to name.
 */
export function withProperKeys(value: unknown, under = "scenario"): unknown {
  if (!Object.hasOwn(KEYS_UNDER, under)) return value;
  if (under === "users" && Array.isArray(value)) {
    return value.map((group) => (isRecord(group) ? withProperKeys(group, under) : group));
  }
  if (!isRecord(value)) return value;
  const keys = KEYS_UNDER[under];
  const copy = new Map<string, unknown>();
  for (const [typed, entry] of Object.entries(value)) {
    const proper = keys.includes(typed) ? typed : keys.find((key) => foldName(key) === foldName(typed));
    const key = proper === undefined || Object.hasOwn(value, proper) || copy.has(proper) ? typed : proper;
    if (entry !== null || key !== proper) copy.set(key, withProperKeys(entry, key));
  }
  return Object.fromEntries(copy);
}
