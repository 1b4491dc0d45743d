import { describe, expect, test } from "vitest";
import { createEmulator, createFilter, demodulate, describeScenario, modulate } from "../../src/index.js";
import { runOnce } from "../support/channel.js";
import { concat, seeded, serDb } from "../support/signals.js";

const hilly = { profile: "COST259-HTx", dopplerHz: 5 };
const decibels = (ratio: number) => 10 * Math.log10(ratio);

/** The output over several seeds, without the first symbol of each, as silence precedes the very first. */
async function output(scenario, seeds: number) {
  const emulator = await createEmulator(scenario, { backend: "wasm" });
  const { txFloats, rxFloats } = emulator.layout;
  const parts = [];
  for (let seed = 0; seed < seeds; seed++) {
    emulator.update({ ...scenario, seed });
    parts.push((await emulator.process(seeded(seed).qpsk(15 * txFloats))).rx.subarray(rxFloats));
  }
  emulator.destroy();
  return concat(parts);
}

const crowded = { fftSize: 128, subcarriers: 128, cyclicPrefix: [0, 7, 30] };
const echo = { delaysSamples: [0, 21.5, 100], powersDb: [0, -3, -6] };
const CASES = [
  ["the whole LTE downlink", { carrier: "lte-5", users: [{ ...hilly, count: 100 }] }, 3],
  ["one edge column", { carrier: "lte-5", users: [{ ...hilly, count: 100, allocation: { width: 1, step: 0 } }] }, 30],
  [
    "a split uplink",
    { carrier: "lte-5", direction: "uplink", users: [{ ...hilly, count: 25, allocation: "split" }] },
    16,
  ],
  [
    "a lone uplink user",
    { carrier: "lte-3", direction: "uplink", users: [{ ...hilly, allocation: { start: 80, width: 12 } }] },
    200,
  ],
  [
    "a band that wraps, 2 x 2",
    { carrier: crowded, antennas: { tx: 2, rx: 2 }, users: [{ profile: echo, count: 100 }] },
    1,
  ],
  [
    "unequal groups",
    {
      carrier: "lte-3",
      users: [
        { ...hilly, count: 100, gainDb: 6 },
        { profile: "MBSFN", count: 60, allocation: "split" },
      ],
    },
    4,
  ],
];

describe.each(CASES)("on %s", (_, scenario, seeds) => {
  test("the predicted accuracy and the residual noise's power are within 1 dB of what each band drops", async () => {
    const full = await output({ ...scenario, band: "full" }, seeds);
    for (const band of ["none", 0, 1, 4, 16, 40]) {
      const dropped = await output({ ...scenario, band }, seeds);
      const measuredDb = serDb(dropped, full);
      const predicted = describeScenario({ ...scenario, band }).accuracy.find((entry) => entry.band === band);
      expect(Math.abs(predicted.staticSerDb - measuredDb), `prediction at band ${band}`).toBeLessThan(1);
      const noisy = await output({ ...scenario, band, residual: "noise" }, seeds);
      const noiseDb = serDb(
        full.map((value, i) => value + noisy[i] - dropped[i]),
        full,
      );
      expect(Math.abs(noiseDb - measuredDb), `residual at band ${band}`).toBeLessThan(1);
    }
  });
});

test("residual noise follows what is dropped from column to column, out into an empty uplink", async () => {
  const users = [{ ...hilly, allocation: { start: 20, width: 12 } }];
  const scenario = { carrier: "lte-3", direction: "uplink", band: 4, users };
  const [full, dropped, noisy] = await Promise.all(
    [{ band: "full" }, {}, { residual: "noise" }].map((settings) => output({ ...scenario, ...settings }, 100)),
  );
  const power = (values, from, to) =>
    values.reduce(
      (sum, value, i) => ((i >> 1) % 180 >= from && (i >> 1) % 180 < to ? sum + (value - dropped[i]) ** 2 : sum),
      0,
    );
  for (const [from, to] of [
    [0, 20],
    [20, 32],
    [32, 44],
    [44, 90],
    [90, 180],
  ]) {
    expect(Math.abs(decibels(power(noisy, from, to) / power(full, from, to))), `columns ${from} on`).toBeLessThan(1);
  }
});

test.each([
  ["full", false, 300, 0],
  ["full", true, 300, 0],
  ["full", true, 1500, 0],
  [4, true, 750, 0],
  [16, false, 70, 200],
  ["full", true, 0, -900],
])(
  "band %s, ici %s, %i Hz Doppler, %i Hz offset: the predicted accuracy is within 1 dB of that against the delay line",
  async (band, ici, dopplerHz, frequencyOffsetHz) => {
    const profile = { delaysSamples: [0, 1, 12, 29, 34], powersDb: [0, -3, -9, -14, -20] };
    const scenario = { carrier: "lte-1.4", band, ici, users: [{ profile, dopplerHz, frequencyOffsetHz, count: 400 }] };
    const { tx, rx } = await runOnce(scenario, { backend: "wasm" }, 28);
    const filter = await createFilter(scenario, { backend: "wasm" });
    const waveform = concat([await filter.process(modulate(scenario, tx)), await filter.flush()]);
    filter.destroy();
    const measuredDb = serDb(rx, demodulate(scenario, waveform));
    expect(Math.abs(describeScenario(scenario).serDb - measuredDb), `measured ${measuredDb}`).toBeLessThan(1);
  },
);

describe("describeScenario", () => {
  const lte = (settings, group = {}) => ({ carrier: "lte-5", users: [{ ...hilly, ...group }], ...settings });
  const warnings = (settings, group = {}) => describeScenario(lte(settings, group)).warnings;

  test("lists late taps, and says when nothing is dropped", () => {
    const { groups, symbolRateHz } = describeScenario(lte({}));
    expect(symbolRateHz).toBe(14_000);
    expect(groups[0].lateTaps).toBe(10);
    expect(groups[0].taps[10].excessSamples).toBeCloseTo(15 * 7.68 - 36, 9);
    expect(describeScenario(lte({ band: "full" }, { dopplerHz: 0 })).serDb).toBe(Infinity);
    expect(describeScenario(lte({ band: "none" }, { profile: "awgn" })).serDb).toBe(Infinity);
  });

  test("warns of late taps at band none, once for all groups", () => {
    expect(warnings({ band: "none" })).toEqual([expect.stringMatching(/users\[0\].*"none".*late taps.*18\.9 dB/)]);
    expect(warnings({ band: "none" }, { profile: "EVA" })).toEqual([]);
    const users = [hilly, { profile: "EVA" }, { profile: "MBSFN" }];
    expect(warnings({ band: "none", users })).toEqual([expect.stringMatching(/users\[2\].*2 groups/)]);
  });

  test("warns of a band that drops more than the noise, unless residual noise stands in", () => {
    expect(warnings({ band: 4, snrDb: 35 })).toEqual([expect.stringMatching(/band 4.*residual: noise/)]);
    expect(warnings({ band: 4, snrDb: 35, residual: "noise" })).toEqual([]);
    expect(warnings({ band: 4, snrDb: 25 })).toEqual([]);
  });

  test("warns of leakage above the noise with ici off", () => {
    const fast = { profile: "EVA", dopplerHz: 300 };
    expect(warnings({ snrDb: 33 }, fast)).toEqual([expect.stringMatching(/ici is off.*above the noise/)]);
    expect(warnings({}, fast)).toEqual([expect.stringMatching(/ici is off/)]);
    expect(warnings({ snrDb: 30 }, fast)).toEqual([]);
    expect(warnings({ snrDb: 33 }, { ...fast, gainDb: -3 })).toEqual([]);
    expect(warnings({ snrDb: 33, ici: true }, fast)).toEqual([]);
  });

  test.each([{ dopplerHz: 3000 }, { frequencyOffsetHz: -3000 }])("warns that %j is too fast for the model", (group) => {
    const found = warnings({ ici: true, band: "full" }, { dopplerHz: 0, ...group });
    expect(found).toEqual([expect.stringMatching(/3000 Hz, 20\.0 %.*linear model.*accuracyDb: 60.*filter/)]);
    expect(warnings({ accuracyDb: 60, snrDb: 50 }, { dopplerHz: 0, ...group })).toEqual([]);
  });

  test.each([
    [35, 60],
    [50, 60],
    [65, 80],
    [120, 100],
  ])("at an SNR of %i dB, every warning offers accuracyDb: %i", (snrDb, accuracyDb) => {
    const offer = expect.stringContaining(`accuracyDb: ${accuracyDb} `);
    expect(warnings({ band: 4, snrDb }, { dopplerHz: 2000 })).toEqual([offer, offer, offer]);
  });
});
