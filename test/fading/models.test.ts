import { describe, expect, it } from "vitest";
import { describeScenario } from "../../src/index.js";
import { BACKENDS, FAST_BACKENDS, runOnce } from "../support/channel.js";
import { filterOnce, openFilter } from "../support/filter.js";
import { sampleBySample } from "../support/sample-by-sample.js";
import { concat, serDb } from "../support/signals.js";

const { PI } = Math;
const bell = (lag) => {
  const shifts = Array.from({ length: 4000 }, (_, i) => (i + 0.5) / 800);
  const integral = (periods) => shifts.reduce((sum, f) => sum + Math.cos(2 * PI * f * periods) / (1 + 9 * f * f), 0);
  return integral(lag) / integral(0);
};
const gaussian = (lag) => Math.exp(-2 * (PI * 0.5 * lag) ** 2);

it.each([
  [
    "flat",
    { profile: "flat", spectrum: "flat", dopplerHz: 10 },
    10,
    (lag) => (lag ? Math.sin(2 * PI * lag) / (2 * PI * lag) : 1),
  ],
  ["gaussian", { profile: "flat", spectrum: "gaussian", dopplerHz: 10 }, 10, gaussian],
  ["bell", { profile: "flat", spectrum: "bell", dopplerHz: 10 }, 10, bell],
  ["HF-high-disturbed", { profile: "HF-high-disturbed" }, 30, gaussian],
  ["TGn-B", { profile: "TGn-B", dopplerHz: 10 }, 10, bell],
])("gives %s its autocorrelation within 0.03, over 20 periods", async (_, group, dopplerHz, expected) => {
  const [count, lags, times] = [group.profile === "TGn-B" ? 1500 : 10_000, 400, 100];
  const filter = await openFilter(
    { users: [{ ...group, count }] },
    { backend: "wasm", sampleRateHz: 20 * dopplerHz, onWarning() {} },
  );
  const gains = await filter.gainsAt(Array.from({ length: times + lags }, (_, i) => i));
  const row = gains.length / (times + lags);
  for (let lag = 0; lag < lags; lag += 1 + (lag >> 5)) {
    let [re, im] = [0, 0];
    for (let first = 0; first < times * row; first += 10 * row) {
      for (let at = first, later = first + lag * row; at < first + row; at += 2, later += 2) {
        re += gains[later] * gains[at] + gains[later + 1] * gains[at + 1];
        im += gains[later + 1] * gains[at] - gains[later] * gains[at + 1];
      }
    }
    const draws = (count * times) / 10;
    expect(Math.hypot(re / draws - expected(lag / 20), im / draws), `lag ${lag / 20}`).toBeLessThan(0.03);
  }
});

it("keeps a specular row's Doppler under any spectrum", async () => {
  const on = async (spectrum) => {
    const users = [{ profile: "TDL-D", delaySpreadNs: 30, dopplerHz: 100, spectrum }];
    return (await (await openFilter({ users }, { backend: "wasm", sampleRateHz: 1e4 })).gainsAt([777])).subarray(0, 2);
  };
  expect(serDb(await on("bell"), await on("jakes"))).toBeGreaterThan(100);
});

const TRACK = { mastSpacingM: 300, trackDistanceM: 2, speedKmh: 300 };
const TRAIN = { profile: { train: TRACK }, dopplerHz: 750 };
/** TS 36.101 B.3. */
function trainHz(seconds, dopplerHz = 750) {
  const metres = (seconds * (300 / 3.6)) % 600;
  const x = metres <= 300 ? 150 - metres : metres - 450;
  return (dopplerHz * x) / Math.hypot(2, x);
}
const ones = (samples) => new Float32Array(2 * samples).map((_, i) => 1 - (i % 2));
const turnsBetween = (y, n) =>
  Math.atan2(
    y[2 * n + 3] * y[2 * n] - y[2 * n + 2] * y[2 * n + 1],
    y[2 * n + 2] * y[2 * n] + y[2 * n + 3] * y[2 * n + 1],
  ) /
  (2 * PI);

describe.each(BACKENDS)("a train on %s", (backend) => {
  const options = { backend, sampleRateHz: 4000 };

  it("has its Doppler within 1 Hz at every sample of a period and past it, and a gain of 1", async () => {
    const y = await filterOnce({ users: [TRAIN] }, options, ones(30_001));
    const errors = Array.from({ length: 30_000 }, (_, n) => 4000 * turnsBetween(y, n) - trainHz((n + 0.5) / 4000));
    expect(Math.max(...errors.map(Math.abs))).toBeLessThan(1);
    expect(Math.max(...errors.map((_, n) => Math.abs(Math.hypot(y[2 * n], y[2 * n + 1]) - 1)))).toBeLessThan(1e-5);
  });

  it("keeps its phase through an update", async () => {
    const filter = await openFilter({ users: [TRAIN] }, options);
    const before = await filter.process(ones(100));
    filter.update({ users: [{ ...TRAIN, dopplerHz: 300 }] });
    const y = concat([before, await filter.process(ones(2))]);
    expect([99, 100].map((n) => 4000 * turnsBetween(y, n))).toEqual([750, 300].map((hz) => expect.closeTo(hz, 0)));
  });

  it.each([60, 90])("keeps accuracyDb %d against a plain convolution, beside a mast", async (accuracyDb) => {
    const carrier = { fftSize: 64, subcarriers: 40, cyclicPrefix: [8], dc: "used", spacingHz: 2000 };
    const train = { ...TRACK, mastSpacingM: 1, trackDistanceM: 0.5 };
    const scenario = {
      carrier,
      direction: "downlink",
      accuracyDb,
      users: [{ ...TRAIN, profile: { train }, delayNs: 12e9 / 128e3 }],
    };
    const { rx, tx, layout } = await runOnce(scenario, { backend }, 20);
    const plain = { ...scenario, users: [{ count: 1, profile: { delaysSamples: [12] } }] };
    const expected = sampleBySample(plain, layout, tx, (_user, _symbol, sample) => {
      const angle = ((-2 * PI * 750) / (300 / 3.6)) * Math.hypot(0.5, 0.5 - (sample / 128e3) * (300 / 3.6));
      return [[{ re: Math.cos(angle), im: Math.sin(angle) }]];
    });
    expect(serDb(rx, expected)).toBeGreaterThan(backend === "reference" ? 130 : accuracyDb);
  });
});

it("takes a train's Doppler from the carrier's frequency, and asks for one of them", () => {
  const of = (frequencyHz) => ({ carrier: { preset: "lte-5", frequencyHz }, users: [{ profile: TRAIN.profile }] });
  expect(describeScenario(of(2.7e9)).groups[0].dopplerHz).toBeCloseTo(750.5, 1);
  expect(() => describeScenario(of(undefined))).toThrow(/dopplerHz: is missing, and a train needs it/);
});

const ARRAYS = {
  baseArray: { slantsDeg: [45, -45], element: "tr38901" },
  userArray: { columns: 2, element: "tr38901" },
};
const SMALL = { fftSize: 48, subcarriers: 30, cyclicPrefix: 4 };
const MODELS = [
  ["CDL-B", { profile: "CDL-B", delaySpreadNs: 3000, dopplerHz: 900, azimuthStepDeg: 100, travelDeg: 30 }, ARRAYS],
  ["CDL-D", { profile: "CDL-D", delaySpreadNs: 1000, dopplerHz: 300, azimuthStepDeg: 180 }, ARRAYS],
  ["a train", { ...TRAIN, frequencyOffsetHz: -200 }, {}],
  ["a flat spectrum", { profile: "ETU", dopplerHz: 900, spectrum: "flat" }, {}],
  ["TGn-F", { profile: "TGn-F", dopplerHz: 400 }, {}],
  ["HF", { profile: "HF-high-disturbed" }, { carrier: { ...SMALL, fftSize: 96, spacingHz: 40 } }],
];

describe.each(FAST_BACKENDS)("on %s", (backend) => {
  describe.each(MODELS)("%s", (_, group, rest) => {
    it.each(["downlink", "uplink"])(
      "agrees with the reference from symbol 1.2e9, and keeps accuracyDb, in the %s",
      async (direction) => {
        const scenario = { carrier: SMALL, ...rest, direction, users: [{ ...group, count: 2, allocation: "split" }] };
        const both = (run) => Promise.all([backend, "reference"].map(run));
        const onGrid = (more) =>
          both((each) => runOnce({ ...scenario, ...more }, { backend: each, firstSymbol: 1.2e9 }, 4));
        const banded = await onGrid({ band: 4, ici: true });
        expect(serDb(banded[0].rx, banded[1].rx)).toBeGreaterThan(80);
        const lines = await both((each) => filterOnce(scenario, { backend: each, firstSample: 1.2e9 * 52 }, 50));
        expect(serDb(lines[0], lines[1])).toBeGreaterThan(80);
        for (const accuracyDb of [45, 70]) {
          const [fast, exact] = await onGrid({ accuracyDb });
          for (const user of [0, 1]) {
            const own = (rx) => rx.filter((_, i) => Math.floor(i / 30) % 2 === user);
            expect(serDb(own(fast.rx), own(exact.rx))).toBeGreaterThan(accuracyDb);
          }
        }
      },
    );
  });
});
