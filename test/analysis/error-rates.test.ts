import { describe, expect, test } from "vitest";
import { ClusteredRate } from "../../src/analysis/confidence.js";
import { measureErrorRates } from "../../src/index.js";
import { FAST_BACKENDS, onSharedDevice } from "../support/channel.js";
import { seeded } from "../support/signals.js";

const measure = (scenario, options) => measureErrorRates(scenario, { backend: "wasm", ...options });

/** Q(sqrt(2 g)), by Craig's integral. */
function gaussianTail(g: number) {
  let sum = 0;
  for (let i = 0.5; i < 2000; i++) sum += Math.exp(-g / Math.sin((Math.PI * i) / 4000) ** 2) / 4000;
  return sum;
}

/** Its mean over Rayleigh fading on one branch, and on two that are combined. */
const rayleighTail = (g: number) => (1 - Math.sqrt(g / (1 + g))) / 2;
const twoBranchTail = (g: number) => rayleighTail(g) ** 2 * (3 - 2 * rayleighTail(g));

/** The exact BER of Gray-coded square QAM (Cho and Yoon, 2002). */
function exactBer(order: number, snrDb: number, tail: (g: number) => number) {
  const side = Math.sqrt(order);
  let sum = 0;
  for (let k = 1; k <= Math.log2(side); k++) {
    for (let i = 0; i < (1 - 2 ** -k) * side; i++) {
      const place = (i * 2 ** (k - 1)) / side;
      const weight = (-1) ** Math.floor(place) * (2 ** (k - 1) - Math.floor(place + 0.5));
      sum += 2 * weight * tail(((2 * i + 1) ** 2 * 1.5 * 10 ** (snrDb / 10)) / (order - 1));
    }
  }
  return sum / side / Math.log2(side);
}

const manyUsers = (profile, snrDb) => ({
  carrier: "lte-5",
  snrDb,
  users: [{ profile, count: 300, allocation: "split" }],
});

describe("error rates match the closed forms", () => {
  test.each([
    [4, 6],
    [16, 12],
    [64, 18],
    [256, 24],
    [1024, 30],
  ])("%i-QAM on awgn at %i dB", async (qam, snrDb) => {
    const rates = await measure(
      { carrier: "lte-5", snrDb, signalPower: 3, users: [{ profile: "awgn" }] },
      { qam, symbols: 2000 },
    );
    expect(Math.abs(rates.ber / exactBer(qam, snrDb, gaussianTail) - 1)).toBeLessThan(0.02);
    const axis = 2 * (1 - qam ** -0.5) * gaussianTail((1.5 * 10 ** (snrDb / 10)) / (qam - 1));
    expect(Math.abs(rates.symbolErrorRate / (1 - (1 - axis) ** 2) - 1)).toBeLessThan(0.02);
  });

  test.each([
    [4, 10, "downlink", "one-tap"],
    [16, 20, "downlink", "one-tap"],
    [64, 20, "uplink", "one-tap"],
    [4, 5, "uplink", "banded"],
  ])("%i-QAM on flat at %i dB, %s, %s", async (qam, snrDb, direction, receiver) => {
    const rates = await measure(
      { ...manyUsers("flat", snrDb), direction },
      { qam, receiver, symbols: receiver === "banded" ? 300 : 1200 },
    );
    expect(Math.abs(rates.ber / exactBer(qam, snrDb, rayleighTail) - 1)).toBeLessThan(0.04);
  });

  test("two receive antennas give diversity, and zero forcing a second stream takes it back", async () => {
    const rates = (tx, method) =>
      measure({ ...manyUsers("flat", 12), antennas: { tx, rx: 2 } }, { method, symbols: 1200 });
    const [combined, forced, mmse] = [await rates(1, "mmse"), await rates(2, "zf"), await rates(2, "mmse")];
    expect(Math.abs(combined.ber / exactBer(16, 12, twoBranchTail) - 1)).toBeLessThan(0.04);
    expect(Math.abs(forced.ber / exactBer(16, 12, rayleighTail) - 1)).toBeLessThan(0.04);
    expect(mmse.berHigh).toBeLessThan(forced.berLow);
  });
});

describe("confidence intervals", () => {
  const oneSlowUser = (seed, snrDb) => ({
    carrier: "lte-1.4",
    seed,
    snrDb,
    users: [{ profile: "flat", dopplerHz: 5 }],
  });

  test("cover the true rate under slow flat fading, where a binomial interval seldom does", async () => {
    const truth = exactBer(16, 20, rayleighTail);
    let [covered, binomial, width] = [0, 0, 0];
    for (let seed = 0; seed < 100; seed++) {
      const { ber, berLow, berHigh, bits } = await measure(oneSlowUser(seed, 20), { symbols: 240 });
      if (berLow <= truth && truth <= berHigh) covered++;
      if (Math.abs(ber - truth) <= 1.96 * Math.sqrt(ber / bits)) binomial++;
      width += (berHigh - berLow) / truth / 100;
    }
    expect(covered).toBeGreaterThanOrEqual(90);
    expect(binomial).toBeLessThan(30);
    expect(width).toBeLessThan(2);
  });

  test("are close to the binomial one when errors are independent", () => {
    const random = seeded(1);
    const rate = new ClusteredRate();
    for (let i = 0; i < 400; i++)
      rate.add(Array.from({ length: 500 }).filter(() => random.uniform() < 0.1).length, 500);
    const [low, high] = rate.interval(200_000);
    expect(Math.abs((high - low) / (2 * 1.96 * Math.sqrt(0.09 / 200_000)) - 1)).toBeLessThan(0.15);
  });

  test("claim little from a fading run without errors, or from one draw", async () => {
    const clean = await measure(oneSlowUser(1, 100), { symbols: 400 });
    expect([clean.ber, clean.berLow]).toEqual([0, 0]);
    expect(clean.berHigh).toBeCloseTo(3.69 / 100, 2);
    expect(await measure(oneSlowUser(1, 0), { symbols: 3 })).toMatchObject({ berLow: 0, berHigh: 1, draws: 1 });
  });
});

describe("in hilly terrain at 40 dB", () => {
  const hilly = { carrier: "lte-5", band: "full", snrDb: 40, users: [{ profile: "COST259-HTx", dopplerHz: 5 }] };

  test.each([1, 2, 3])(
    "the banded receiver's floor is far more than 2 times below one-tap's: seed %i",
    async (seed) => {
      const oneTap = await measure({ ...hilly, seed }, { symbols: 160 });
      const banded = await measure({ ...hilly, seed }, { symbols: 160, receiver: "banded" });
      expect(oneTap.symbolErrorRateLow / banded.symbolErrorRateHigh).toBeGreaterThan(2);
      expect(oneTap.symbolErrorRate / banded.symbolErrorRate).toBeGreaterThan(15);
    },
  );

  test("at band 4, residual noise restores the one-tap floor within 5 %, and dropping it does not", async () => {
    const floor = async (settings) => (await measure({ ...hilly, ...settings }, { symbols: 2000 })).symbolErrorRate;
    const full = await floor({});
    expect(Math.abs((await floor({ band: 4, residual: "noise" })) / full - 1)).toBeLessThan(0.05);
    expect((await floor({ band: 4 })) / full).toBeLessThan(0.95);
  });

  test.each(["one-tap", "banded"])("every backend counts the same errors with the %s receiver", async (receiver) => {
    const small = { ...hilly, carrier: "lte-1.4", snrDb: 20 };
    const expected = await measure(small, { receiver, symbols: 40, backend: "reference" });
    expect(expected.bitErrors).toBeGreaterThan(100);
    for (const backend of FAST_BACKENDS) {
      const rates = await measure(small, await onSharedDevice({ receiver, symbols: 40, backend }));
      expect(rates.backend).toBe(backend);
      expect(Math.abs(rates.bitErrors / expected.bitErrors - 1)).toBeLessThan(0.01);
    }
  });

  test("symbols runs exactly that many, and errors stops early", async () => {
    expect(await measure(hilly, { symbols: 71 })).toMatchObject({ symbols: 71, qamSymbols: 71 * 300, bits: 71 * 1200 });
    const early = await measure(hilly, { symbols: 100_000, errors: 5000 });
    expect(early.bitErrors).toBeGreaterThanOrEqual(5000);
    expect((await measure(hilly, { symbols: early.symbols - 8 })).bitErrors).toBeLessThan(5000);
  });

  test("an option of the other receiver, or an unknown one, is refused", async () => {
    await expect(measure(hilly, { passes: 2 })).rejects.toThrow(/one-tap receiver has no passes/);
    await expect(measure(hilly, { receiver: "banded", method: "zf" })).rejects.toThrow(/banded receiver has no method/);
    await expect(measure(hilly, { symbol: 5 })).rejects.toThrow(/Did you mean "symbols"/);
  });
});
