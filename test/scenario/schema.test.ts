import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Ajv } from "ajv";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { LIMITS } from "../../src/checks/limits.js";
import { ALLOCATION_KEYS } from "../../src/scenario/allocation.js";
import { CARRIER_KEYS, DC_MODES } from "../../src/scenario/carrier.js";
import { CORRELATION_LEVELS } from "../../src/scenario/correlation.js";
import { GROUP_KEYS } from "../../src/scenario/group.js";
import { PRESET_NAMES } from "../../src/scenario/presets.js";
import { PROFILE_KEYS, PROFILE_NAMES, SPECULAR_KEYS } from "../../src/scenario/profile.js";
import { resolveScenario, SCENARIO_KEYS } from "../../src/scenario/resolve.js";
import { ROOT } from "../support/files.js";

const schema = JSON.parse(readFileSync(join(ROOT, "scenario.schema.json"), "utf8"));
const validate = new Ajv({ strictRequired: false }).compile(schema);
const { carrier, group, range, taps, specular, preset, profileName } = schema.definitions;

test.each([
  ["scenario keys", Object.keys(schema.properties), SCENARIO_KEYS],
  ["carrier keys", Object.keys(carrier.properties), CARRIER_KEYS],
  ["group keys", Object.keys(group.properties), GROUP_KEYS],
  ["allocation keys", Object.keys(range.properties), ALLOCATION_KEYS],
  ["profile keys", Object.keys(taps.properties), PROFILE_KEYS],
  ["specular keys", Object.keys(specular.properties), SPECULAR_KEYS],
  ["presets", preset.enum, PRESET_NAMES],
  ["profiles", profileName.enum, PROFILE_NAMES],
  ["DC modes", carrier.properties.dc.enum, DC_MODES],
  ["correlation levels", group.properties.correlation.anyOf[0].enum, CORRELATION_LEVELS],
])("the schema has the checker's %s", (_, listed, known) => expect([...listed].sort()).toEqual([...known].sort()));

const withGroup = (more: object) => ({ users: [{ profile: "EVA", ...more }] });
const manyTaps = (count: number) => ({ delaysNs: Array(count).fill(0), powersDb: Array(count).fill(0) });

test.each([
  [LIMITS.fftSize, (fftSize: number) => ({ carrier: { fftSize, subcarriers: 8, cyclicPrefix: 0 } })],
  [LIMITS.antennasPerSide, (tx: number) => ({ antennas: { tx } })],
  [LIMITS.users, (count: number) => withGroup({ count })],
  [LIMITS.taps, (count: number) => withGroup({ profile: manyTaps(count) })],
  [400, (snrDb: number) => ({ snrDb })],
  [200, (gainDb: number) => withGroup({ gainDb })],
])("the schema and the checker both stop at %d", (limit, make) => {
  const at = (value: number) => ({ carrier: "lte-5", ...withGroup({}), ...make(value) });
  expect([validate(at(limit)), validate(at(limit + 1))]).toEqual([true, false]);
  expect(() => resolveScenario(at(limit))).not.toThrow();
  expect(() => resolveScenario(at(limit + 1))).toThrow();
});

test.each(readdirSync(join(ROOT, "examples")).filter((name) => name.endsWith(".yaml")))("%s is valid", (name) => {
  expect(validate(parse(readFileSync(join(ROOT, "examples", name), "utf8"))), JSON.stringify(validate.errors)).toBe(
    true,
  );
});
