import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Ajv } from "ajv";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { LIMITS } from "../../src/checks/limits.js";
import { GROUP, SCENARIO } from "../../src/scenario/description.js";
import { record } from "../../src/scenario/record.js";
import { resolveScenario } from "../../src/scenario/resolve.js";
import { either, flag, number } from "../../src/scenario/rules.js";
import { ROOT } from "../support/files.js";

const schema = JSON.parse(readFileSync(join(ROOT, "scenario.schema.json"), "utf8"));
const validate = new Ajv({ strictRequired: false }).compile(schema);

test("the schema and the types are those that the description gives", () => {
  const { status, stderr } = spawnSync(process.execPath, [join(ROOT, "scripts/scenario.mjs"), "--check"]);
  expect(status, String(stderr)).toBe(0);
});

const withParts = (rule) => [rule, ...(rule.parts ?? []).flatMap(withParts)];

// The reader returns a plain default unchecked.
test("every plain default checks to itself", () => {
  const keys = withParts(SCENARIO).flatMap((rule) => Object.entries(rule.keys ?? {}));
  const plain = keys.filter(([, key]) => key.default !== undefined && typeof key.default !== "object");
  expect(plain.length).toBeGreaterThan(20);
  for (const [name, key] of plain) expect(key.rule.check(key.default, [name])).toBe(key.default);
});

test("either tells two records apart by their keys, in any spelling", () => {
  const rule = either(
    record({ name: "first" }, { speedKmh: { rule: number({ min: 0, max: 9 }), text: "" } }),
    record({ name: "second" }, { moving: { rule: flag, text: "" } }),
  );
  expect([{ speed_kmh: 3 }, { moving: true }, {}].map((value) => rule.check(value, []).name)).toEqual([
    "first",
    "second",
    "second",
  ]);
  expect(rule.respell({ speed_kmh: 3 })).toEqual({ speedKmh: 3 });
  expect(() => rule.check({ speed_kmh: 10 }, ["a"]).read("speedKmh")).toThrow(
    "a.speedKmh: 10 is not allowed. Use a number from 0 to 9.",
  );
});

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

// A value is checked when it is read, so a key that nothing reads would take any value.
const fullScenario = (delays: object) => ({
  carrier: { preset: "lte-5", frequencyHz: 2e9 },
  antennas: {},
  users: [{ profile: { ...delays, powersDb: [0], specular: { row: 0 } }, allocation: { width: 1 }, correlation: {} }],
});

/** The path of every key that the description allows in the objects of a scenario. */
function keyPaths(rule, value, path = []) {
  if (typeof value !== "object") return [];
  if (Array.isArray(value)) return rule === SCENARIO.keys.users.rule ? keyPaths(GROUP, value[0], [...path, 0]) : [];
  if (!rule.keys) return keyPaths(rule.parts.at(-1), value, path);
  return Object.entries(rule.keys)
    .filter(([, key]) => !key.filesOnly)
    .flatMap(([name, key]) => [[...path, name], ...keyPaths(key.rule, value[name], [...path, name])]);
}

test.each(keyPaths(SCENARIO, fullScenario({})).map((path) => [path.join("."), path]))(
  "the schema and the checker both refuse a wrong %s",
  (_, path) => {
    const name = path.at(-1);
    const scenario = fullScenario(name === "delaysSamples" ? { delaysSamples: [0] } : { delaysNs: [0] });
    expect(validate(scenario)).toBe(true);
    path.slice(0, -1).reduce((object, part) => object[part], scenario)[name] = [];
    expect(validate(scenario)).toBe(false);
    expect(() => resolveScenario(scenario)).toThrow(expect.objectContaining({ path }));
  },
);

test.each(readdirSync(join(ROOT, "examples")).filter((name) => name.endsWith(".yaml")))("%s is valid", (name) => {
  expect(validate(parse(readFileSync(join(ROOT, "examples", name), "utf8"))), JSON.stringify(validate.errors)).toBe(
    true,
  );
});
