import { describe, expect, test } from "vitest";
import { HermitianBand } from "../../src/dsp/cholesky.js";
import { createEmulator } from "../../src/index.js";
import { runOnce } from "../support/channel.js";

// Everything here is measured on the received grid, never on the gains that the emulator reports.
const wasm = { backend: "wasm" } as const;
const SYMBOL_RATE_HZ = 10_000;
const oneColumn = { fftSize: 2, subcarriers: 1, cyclicPrefix: 0, spacingHz: SYMBOL_RATE_HZ };

const range = (count: number) => [...Array(count).keys()];
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
const ones = (count: number) => new Float32Array(2 * count).map((_, i) => 1 - (i & 1));
const powers = (values) => range(values.length / 2).map((i) => values[2 * i] ** 2 + values[2 * i + 1] ** 2);
const pick = (values, first: number, stride: number) =>
  new Float64Array((values.length / stride) | 0).map((_, i) => values[2 * (first + (i >> 1) * stride) + (i & 1)]);
const expectWithin = (value: number, target: number, share: number, label = "") =>
  expect(Math.abs(value / target - 1), `${label} ${value} against ${target}`).toBeLessThan(share);

/** The mean of a conj(b), or of a b with `sign` -1. */
function correlation(a, b, sign = 1) {
  let [re, im] = [0, 0];
  const floats = Math.min(a.length, b.length);
  for (let i = 0; i < floats; i += 2) {
    re += a[i] * b[i] + sign * a[i + 1] * b[i + 1];
    im += a[i + 1] * b[i] - sign * a[i] * b[i + 1];
  }
  return [(2 * re) / floats, (2 * im) / floats];
}

const besselJ0 = (x: number) => mean(range(200).map((i) => Math.cos(x * Math.sin((Math.PI * (i + 0.5)) / 200))));

/** Each user's narrowband channel over time: [symbol, user]. */
async function narrowband(group, symbols: number, settings = {}, firstSymbol = 0) {
  const scenario = { carrier: oneColumn, band: "none", users: [{ profile: "flat", ...group }], ...settings };
  return (await runOnce(scenario, { ...wasm, firstSymbol }, ones(symbols))).rx;
}

describe("taps", () => {
  // EVA, from TS 36.104 Table B.2-2.
  const delaysNs = [0, 30, 150, 310, 370, 710, 1090, 1730, 2510];
  const powersDb = [0, -1.5, -1.4, -3.6, -0.6, -9.1, -7, -12, -16.9];

  /** Each tap over many users, by a least-squares fit to the received frequency response. */
  async function fittedTaps(users: number) {
    const carrier = { fftSize: 64, subcarriers: 64, cyclicPrefix: 64, spacingHz: 360_000 };
    const { rx } = await runOnce({ carrier, users: [{ profile: "EVA", count: users, dopplerHz: 70 }] }, wasm, ones(64));
    const tones = delaysNs.map((ns) =>
      range(64).flatMap((column) => [Math.cos, Math.sin].map((f) => f(-2 * Math.PI * (column - 32) * 360e-6 * ns))),
    );
    const gram = new HermitianBand(tones.length);
    for (const i of tones.keys())
      for (const j of range(i + 1)) gram.values.set(correlation(tones[j], tones[i]), gram.row(i) + 2 * j);
    gram.factorise();
    const taps = tones.map(() => new Float64Array(2 * users));
    for (const user of range(users)) {
      const fit = Float64Array.from(tones.flatMap((tone) => correlation(rx.subarray(128 * user), tone)));
      gram.solve(fit);
      for (const [tap, values] of taps.entries()) values.set(fit.subarray(2 * tap, 2 * tap + 2), 2 * user);
    }
    return taps;
  }

  test("have the profile's powers within 3 %, sum to 1, and are uncorrelated", async () => {
    const taps = await fittedTaps(30_000);
    const measured = taps.map((values) => mean(powers(values)));
    const total = powersDb.reduce((sum, db) => sum + 10 ** (db / 10), 0);
    for (const [tap, db] of powersDb.entries())
      expectWithin(measured[tap], 10 ** (db / 10) / total, 0.03, `tap ${tap}`);
    expectWithin(mean(measured) * taps.length, 1, 0.01);
    for (const i of taps.keys()) {
      for (const j of range(i)) {
        expect(Math.hypot(...correlation(taps[i], taps[j])) / Math.sqrt(measured[i] * measured[j])).toBeLessThan(0.02);
      }
    }
  });
});

describe("fading in time", () => {
  function expectJakes(values, stride: number, dopplerHz: number) {
    for (let lag = 0; lag <= (2 * SYMBOL_RATE_HZ) / dopplerHz; lag++) {
      const [re, im] = correlation(values.subarray(2 * lag * stride), values);
      const expected = besselJ0((2 * Math.PI * dopplerHz * lag) / SYMBOL_RATE_HZ);
      expect(Math.hypot(re - expected, im), `lag ${lag}`).toBeLessThan(0.03);
    }
  }

  test.each([0, 1.2e9])("follows J0 within 0.03 for two Doppler periods, from symbol %i", async (firstSymbol) => {
    expectJakes(await narrowband({ count: 4000, dopplerHz: 430 }, 200, {}, firstSymbol), 4000, 430);
  });

  test("each single link has unit power, follows J0, has the Doppler spread within 5 %, and keeps I and Q apart", async () => {
    const [links, dopplerHz] = [12, 430];
    const all = await narrowband({ count: links, dopplerHz }, 100_000);
    for (const link of range(links)) {
      const values = pick(all, link, links);
      const power = mean(powers(values));
      expectWithin(power, 1, 0.03, "power");
      expectJakes(values, 1, dopplerHz);
      const steps = values.subarray(2).map((value, i) => value - values[i]);
      const spreadHz = (Math.sqrt(mean(powers(steps)) / power) * SYMBOL_RATE_HZ) / (2 * Math.PI);
      expectWithin(spreadHz, dopplerHz / Math.SQRT2, 0.05, "spread");
      // The mean of h² is I² - Q² + 2 j I Q.
      expect(Math.hypot(...correlation(values, values, -1))).toBeLessThan(0.03);
    }
  });

  test("is 20 dB down 1 % of the time, and crosses levels at Rayleigh's rate", async () => {
    const [users, dopplerHz] = [500, 50];
    const power = powers(await narrowband({ count: users, dopplerHz }, 6000));
    expectWithin(power.filter((value) => value < 0.01).length / power.length, 0.01, 0.1);
    for (const level of [0.01, 0.1, 1, 2]) {
      const crossings = power.filter((value, i) => value < level && power[i + users] >= level).length;
      const rateHz = (crossings * SYMBOL_RATE_HZ) / (power.length - users);
      expectWithin(rateHz, Math.sqrt(2 * Math.PI * level) * dopplerHz * Math.exp(-level), 0.05, `level ${level}`);
    }
  });

  test.each([
    [undefined, 8.985],
    [3, 3],
    [15, 15],
  ])("TDL-D with kFactorDb %s has a K of %f dB, in a tone at 0.7 of the Doppler", async (kFactorDb, expectedDb) => {
    const [users, symbols, dopplerHz] = [100, 4000, 1000];
    const all = await narrowband({ profile: "TDL-D", delaySpreadNs: 0, kFactorDb, count: users, dopplerHz }, symbols);
    const power = powers(all);
    // From the envelope alone: var(P) / mean(P)² = 1 - (K / (K + 1))².
    const steady = Math.sqrt(2 - mean(power.map((value) => value ** 2)) / mean(power) ** 2);
    expect(Math.abs(10 * Math.log10(steady / (1 - steady)) - expectedDb)).toBeLessThan(0.3);
    const tone = range(symbols).flatMap((t) =>
      [Math.cos, Math.sin].map((f) => f((2 * Math.PI * 0.7 * dopplerHz * t) / SYMBOL_RATE_HZ)),
    );
    const inTone = mean(range(users).map((user) => Math.hypot(...correlation(pick(all, user, users), tone)) ** 2));
    expectWithin(inTone, 1 / (1 + 10 ** (-expectedDb / 10)), 0.02);
  });
});

describe("independence", () => {
  const users = 50_000;
  const snapshot = (settings, group = {}) => narrowband({ count: users, ...group }, 1, settings);
  const size = (a, b, sign = 1) => Math.hypot(...correlation(a, b, sign));

  test("of I and Q, and of neighbouring users, groups and seeds", async () => {
    const base = await snapshot({ seed: 1 });
    expect(size(base, base, -1)).toBeLessThan(0.02);
    expect(size(base, ones(users))).toBeLessThan(0.02);
    const others = [
      await snapshot({ seed: 2 }),
      await snapshot({ seed: 1 + 2 ** 32 }),
      await snapshot({ seed: 1 }, { id: 1 }),
    ];
    for (const step of [1, 2, 4]) expect(size(base, base.subarray(2 * step))).toBeLessThan(0.02);
    for (const other of others) {
      expect(size(base, other)).toBeLessThan(0.02);
      // The next seed must not be the next user either.
      expect(size(base.subarray(2), other)).toBeLessThan(0.02);
      expect(size(base, other.subarray(2))).toBeLessThan(0.02);
    }
  });

  // The other correlation levels are measured against these links, in scenario/correlation.test.ts.
  test.each(["downlink", "uplink"])("of 4 x 4 links of unit power, at low correlation in the %s", async (direction) => {
    const [count, antennas] = [16_384, 4];
    const columns = direction === "uplink" ? count : 1;
    const scenario = {
      carrier: columns > 1 ? { fftSize: count, subcarriers: count, cyclicPrefix: 0 } : oneColumn,
      direction,
      antennas: { tx: antennas, rx: antennas },
      users: [{ profile: "flat", count, correlation: "low", allocation: columns > 1 ? "split" : "all" }],
    };
    // Symbol t sounds transmit antenna t of a channel that stands still, so the output is [tx, rx, user].
    const sounding = new Float32Array(2 * antennas ** 2 * columns);
    for (const t of range(antennas)) sounding.set(ones(columns), 2 * (t * antennas + t) * columns);
    const { rx } = await runOnce(scenario, wasm, sounding);
    const links = range(antennas ** 2).map((i) => rx.subarray(2 * i * count, 2 * (i + 1) * count));
    for (const [i, link] of links.entries()) {
      expectWithin(size(link, link), 1, 0.04, `link ${i}`);
      for (const j of range(i)) expect(size(link, links[j]), `links ${i}, ${j}`).toBeLessThan(0.04);
    }
  });

  test("of pairs of users over time", async () => {
    const all = await narrowband({ count: 8, dopplerHz: 2300 }, 100_000);
    const links = range(8).map((link) => pick(all, link, 8));
    // A sinusoid that two links nearly share leaves up to 1/31 between them, so the bound is on the RMS over pairs.
    const squares = links.flatMap((link, i) => range(i).map((j) => size(link, links[j]) ** 2));
    expect(Math.sqrt(mean(squares))).toBeLessThan(0.02);
  });
});

describe("noise", () => {
  test.each([
    ["downlink", 1, "all"],
    ["downlink", 300, "split"],
    ["downlink", 5, "all"],
    ["uplink", 1, "all"],
    ["uplink", 300, "split"],
    ["uplink", 5, "all"],
  ])("gives the SNR within 0.05 dB and is white: %s, %i users on %s", async (direction, count, allocation) => {
    const users = [{ profile: "EVA", dopplerHz: 70, count, allocation }];
    const scenario = { carrier: "lte-5", direction, signalPower: 4, antennas: { rx: 2 }, users };
    const clean = await runOnce(scenario, wasm, 600);
    const noise = (await runOnce({ ...scenario, snrDb: 13 }, wasm, 600)).rx.map((value, i) => value - clean.rx[i]);
    const [power] = correlation(noise, noise);
    expect(Math.abs(10 * Math.log10(4 / power) - 13)).toBeLessThan(0.05);
    const { rxColumns, rxFloats } = clean.layout;
    // The next column, user, antenna and symbol.
    for (const floats of [2, 600, 2 * rxColumns, rxFloats]) {
      expect(Math.hypot(...correlation(noise.subarray(floats), noise)) / power).toBeLessThan(0.01);
    }
    expect(Math.hypot(...correlation(noise, noise, -1)) / power).toBeLessThan(0.01);
  });

  test("has Gaussian tails out to 1e-6", async () => {
    // Two-sided points of the standard normal distribution for 1e-2 to 1e-6.
    const points = [2.575829, 3.290527, 3.890592, 4.417173, 4.891638];
    const scenario = { carrier: "lte-20", snrDb: 0, signalPower: 2, users: [{ profile: "awgn" }] };
    const emulator = await createEmulator(scenario, wasm);
    const silence = new Float32Array(500 * emulator.layout.txFloats);
    const out = new Float32Array(silence.length);
    const counts = points.map(() => 0);
    const blocks = 170;
    for (let block = 0; block < blocks; block++) {
      await emulator.process(silence, { out });
      for (let i = 0; i < out.length; i++)
        for (let level = 0; Math.abs(out[i]) > points[level]; level++) counts[level]++;
    }
    emulator.destroy();
    for (const [level, count] of counts.entries()) {
      const expected = blocks * out.length * 10 ** (-2 - level);
      expect(Math.abs(count - expected), `${count} beyond ${points[level]}`).toBeLessThan(3.5 * Math.sqrt(expected));
    }
  });
});
