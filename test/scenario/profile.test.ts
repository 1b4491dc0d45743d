import { expect, test } from "vitest";
import { PROFILE_NAMES } from "../../src/scenario/profile-tables.js";
import { resolveScenario } from "../../src/scenario/resolve.js";
import { runOnce } from "../support/channel.js";
import published from "../support/published-profiles.json";
import { serDb } from "../support/signals.js";

const SPREAD_NS = 1000;
const NS_PER_SAMPLE = 1e9 / 7.68e6;
const scenarioOf = (group) => ({ carrier: "lte-5", users: [{ dopplerHz: 300, ...group }] });

test("every standard profile has a published table", () => {
  expect([...PROFILE_NAMES].sort()).toEqual([...Object.keys(published), "flat", "awgn"].sort());
});

test.each(Object.entries(published))("%s has the published taps, and runs as they do", async (name, table) => {
  const { normalisedDelays, powersDb, specular } = table;
  const delaysNs = table.delaysNs ?? normalisedDelays.map((delay) => delay * SPREAD_NS);
  const named = scenarioOf({ profile: name, delaySpreadNs: normalisedDelays && SPREAD_NS });

  const { profile } = resolveScenario(named).channel.groups[0];
  const totalDb = 10 * Math.log10(powersDb.reduce((sum, db) => sum + 10 ** (db / 10), 0));
  const closeTo = (values) => values.map((value) => expect.closeTo(value, 6));
  expect(profile.delaysSamples.map((samples) => samples * NS_PER_SAMPLE)).toEqual(closeTo(delaysNs));
  expect(profile.powers.map((power) => 10 * Math.log10(power) + totalDb)).toEqual(closeTo(powersDb));
  expect(profile.specular).toEqual(specular);

  const received = async (scenario) => (await runOnce(scenario, { backend: "wasm" }, 2)).rx;
  const custom = scenarioOf({ profile: { delaysNs, powersDb, specular } });
  expect(serDb(await received(named), await received(custom))).toBeGreaterThan(100);
});
