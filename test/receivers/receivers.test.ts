import { describe, expect, test } from "vitest";
import { HermitianBand } from "../../src/dsp/cholesky.js";
import { bandedPhi, createBandedReceiver, equalize, measureErrorRates, qamDemap, qamMap } from "../../src/index.js";
import { randomScenario, runOnce } from "../support/channel.js";
import { concat, seeded, serDb } from "../support/signals.js";

const wasm = { backend: "wasm" } as const;
const times = ([a, b], [c, d]) => [a * c - b * d, a * d + b * c];
const plus = ([a, b], [c, d]) => [a + c, b + d];
const at = (values, i) => [values[2 * i], values[2 * i + 1]];
const randomBits = (random, count) => new Uint8Array(count).map(() => random.whole(0, 1));

/** What each packed column was sent, [symbol, tx, packed]. */
function sentByUsers(scenario, { tx, layout }) {
  if (scenario.direction === "uplink") return tx;
  const rows = Array.from({ length: tx.length / 2 / layout.txColumns }, (_, row) => row * layout.txColumns);
  return concat(
    rows.flatMap((row) =>
      layout.starts.map((start, u) => tx.subarray(2 * (row + start), 2 * (row + start + layout.widths[u]))),
    ),
  );
}

describe("QAM", () => {
  // TS 38.211 5.1, as printed.
  const AXES = {
    4: (s) => s(0) / Math.sqrt(2),
    16: (s) => (s(0) * (2 - s(2))) / Math.sqrt(10),
    64: (s) => (s(0) * (4 - s(2) * (2 - s(4)))) / Math.sqrt(42),
    256: (s) => (s(0) * (8 - s(2) * (4 - s(4) * (2 - s(6))))) / Math.sqrt(170),
    1024: (s) => (s(0) * (16 - s(2) * (8 - s(4) * (4 - s(6) * (2 - s(8)))))) / Math.sqrt(682),
  };

  test.each([4, 16, 64, 256, 1024])("%i points follow the standard, and demapping finds the nearest", (order) => {
    const words = Array.from({ length: order }, (_, n) =>
      Array.from({ length: Math.log2(order) }, (_, i) => (n >> i) & 1),
    );
    const expected = words.map((bits) => [0, 1].map((axis) => AXES[order]((i) => 1 - 2 * bits[i + axis])));
    expect(serDb(qamMap(words.flat(), order), expected.flat())).toBeGreaterThan(140);

    const noisy = seeded(order).gaussian(400);
    const nearest = Array.from({ length: 200 }, (_, i) => {
      const distances = expected.map(([re, im]) => Math.hypot(re - noisy[2 * i], im - noisy[2 * i + 1]));
      return words[distances.indexOf(Math.min(...distances))];
    });
    expect([...qamDemap(noisy, order)]).toEqual(nearest.flat());
  });

  test("refuses bad orders and bits", () => {
    expect(() => qamMap([0, 1, 0], 8)).toThrow(/qam: 8 is not allowed/);
    expect(() => qamMap([0, 1, 0], 16)).toThrow(/3 entries.*multiple of 4/);
    expect(() => qamMap([0, 255], 4)).toThrow(/bits\[1\] is 255/);
    expect(() => qamMap(undefined, 4)).toThrow(/bits is undefined/);
    expect(() => qamDemap(Float32Array.of(0, NaN), 4)).toThrow(/points\[1\] is NaN/);
  });
});

describe("one-tap equalisers", () => {
  test.each([
    ["downlink", 1, 1, "split"],
    ["downlink", 2, 2, "all"],
    ["downlink", 3, 4, { start: 3, width: 9, step: 4 }],
    ["uplink", 1, 3, "split"],
    ["uplink", 2, 5, { start: 3, width: 9, step: 5 }],
  ])("zero forcing undoes a %s of %i x %i", async (direction, tx, rx, allocation) => {
    const users = [{ profile: "EVA", dopplerHz: 70, count: 3, allocation }];
    const scenario = { carrier: "lte-1.4", direction, antennas: { tx, rx }, users };
    const block = await runOnce(scenario, wasm, 3, { wantCsi: true });
    expect(serDb(equalize(scenario, block, { method: "zf" }), sentByUsers(scenario, block))).toBeGreaterThan(90);
  });

  test.each([
    [2, 3],
    [3, 2],
  ])("MMSE on %i x %i is unbiased, and no other unbiased weights do better", (tx, rx) => {
    const scenario = {
      carrier: { fftSize: 2, subcarriers: 1, cyclicPrefix: 0 },
      antennas: { tx, rx },
      snrDb: 3,
      signalPower: 7,
      users: [{ profile: "flat" }],
    };
    const random = seeded(tx);
    const csi = random.gaussian(2 * tx * rx);
    const antennas = [...Array(rx).keys()];
    // The response to each antenna alone is its weight.
    const responses = antennas.map((r) =>
      equalize(scenario, { csi, rx: new Float32Array(2 * rx).fill(1, 2 * r, 2 * r + 1) }),
    );
    const gain = (weights, t) => antennas.map((r) => times(weights[r], at(csi, r * tx + t))).reduce(plus);
    const power = ([re, im]) => re ** 2 + im ** 2;
    const sinr = (weights, stream) => {
      const heard = Array.from({ length: tx }, (_, t) => power(gain(weights, t)));
      const noise = 10 ** -0.3 * weights.reduce((sum, weight) => sum + power(weight), 0);
      return heard[stream] / (heard.reduce((a, b) => a + b) - heard[stream] + noise);
    };
    for (let stream = 0; stream < tx; stream++) {
      const weights = responses.map((response) => at(response, stream));
      expect(serDb(gain(weights, stream), [1, 0])).toBeGreaterThan(120);
      for (let trial = 0; trial < 100; trial++) {
        const nudged = weights.map((weight) => plus(weight, [0.01 * random.normal(), 0.01 * random.normal()]));
        expect(sinr(nudged, stream)).toBeLessThan(sinr(weights, stream));
      }
    }
  });

  test("a dead channel gives zeros, and what cannot be done is named", () => {
    const scenario = { carrier: "lte-1.4", antennas: { tx: 2, rx: 2 }, users: [{ profile: "flat" }] };
    const block = { rx: new Float32Array(288).fill(1), csi: new Float32Array(576) };
    expect(equalize(scenario, block, { method: "zf" })).toEqual(new Float32Array(288));
    expect(() => equalize(scenario, { rx: block.rx })).toThrow(/wantCsi/);
    expect(() => equalize(scenario, { ...block, csi: new Float32Array(1152) })).toThrow(/1 symbols and csi has 2/);
    expect(() => equalize({ ...scenario, antennas: { tx: 2 } }, block, { method: "zf" })).toThrow(/2 streams.*"mmse"/);
  });
});

describe("bandedPhi", () => {
  /** Row n of one link's output, from the exported matrices alone. */
  function rowOf(link, n, current, previous) {
    let sum = times(at(link.response, n), current(n));
    for (let entry = n * (2 * link.band + 1); entry < (n + 1) * (2 * link.band + 1); entry++) {
      const m = link.columns[entry];
      if (m < 0) continue;
      const delta = plus(times(link.previousFactor, previous(m)), times([-1, 0], times(at(link.shift, m), current(m))));
      sum = plus(sum, times(at(link.phi, entry), delta));
      if (link.leakage) sum = plus(sum, times(at(link.leakage, entry), current(m)));
    }
    return sum;
  }

  test("rebuilds the reference backend's output on random carriers, bands and antennas", async () => {
    const random = seeded(11);
    for (let trial = 0; trial < 40; trial++) {
      const drawn = randomScenario(random, { generated: true });
      const band = drawn.band === "none" ? 3 : drawn.band;
      const scenario = { ...drawn, band, direction: "downlink", residual: "drop", snrDb: undefined };
      const block = await runOnce(scenario, { backend: "reference", firstSymbol: trial }, 2, { wantGains: true });
      const { users, txAntennas, rxAntennas, txColumns, starts, widths, rxFloats } = block.layout;
      const expected = [];
      for (let rx = 0; rx < rxAntennas; rx++) {
        for (let user = 0; user < users; user++) {
          const links = Array.from({ length: txAntennas }, (_, tx) =>
            bandedPhi(scenario, block, { symbol: 1, user, rx, tx }),
          );
          const sent = (symbol, tx) => (m) => at(block.tx, (symbol * txAntennas + tx) * txColumns + m);
          for (let n = starts[user]; n < starts[user] + widths[user]; n++) {
            expected.push(...links.map((link, tx) => rowOf(link, n, sent(1, tx), sent(0, tx))).reduce(plus));
          }
        }
      }
      expect(serDb(block.rx.subarray(rxFloats), expected), JSON.stringify(scenario)).toBeGreaterThan(110);
    }
  });

  test("gives the whole of Phi and the leakage with accuracyDb", async () => {
    const scenario = { carrier: "lte-1.4", accuracyDb: 80, users: [{ profile: "COST259-HTx", dopplerHz: 70 }] };
    const block = await runOnce(scenario, wasm, 2, { wantGains: true });
    const link = bandedPhi(scenario, block, { symbol: 1 });
    const sent = (symbol) => (m) => at(block.tx, 72 * symbol + m);
    const expected = Array.from({ length: 72 }, (_, n) => rowOf(link, n, sent(1), sent(0))).flat();
    expect(serDb(block.rx.subarray(144), expected)).toBeGreaterThan(70);
  });

  test("names what is missing or out of range", () => {
    const scenario = { carrier: "lte-1.4", band: "none", users: [{ profile: "flat" }] };
    const gains = Float32Array.of(1, 0);
    expect(() => bandedPhi(scenario, { gains })).toThrow(/"none" has no Phi/);
    expect(() => bandedPhi(scenario, {}, { band: 2 })).toThrow(/wantGains/);
    expect(() => bandedPhi(scenario, { gains }, { band: 2, user: 1 })).toThrow(/user: 1 is not allowed/);
    const huge = { ...scenario, carrier: { fftSize: 32768, subcarriers: 32768, cyclicPrefix: 0 } };
    expect(() => bandedPhi(huge, { gains }, { band: "full" })).toThrow(/too large/);
  });
});

test("a banded matrix's solution and inverse multiply back", () => {
  const [size, band] = [12, 3];
  const random = seeded(5);
  const matrix = new HermitianBand(size, band);
  for (let i = 0; i < 3 * size; i++) {
    matrix.addOuter(i % (size - band), Float64Array.from(random.gaussian(2 * (band + 1))), 1);
  }
  const original = matrix.values.slice();
  const entry = (values, i, j) => {
    if (Math.abs(i - j) > band) return [0, 0];
    const [re, im] = values.subarray(matrix.row(Math.max(i, j)) + 2 * Math.min(i, j));
    return [re, Math.sign(i - j) * im];
  };
  const indices = [...Array(size).keys()];
  const unit = (j) => new Float64Array(2 * size).fill(1, 2 * j, 2 * j + 1);
  matrix.factorise();
  const inverse = indices.map(unit);
  for (const [j, column] of inverse.entries()) {
    matrix.solve(column);
    const product = indices.flatMap((i) =>
      indices.map((k) => times(entry(original, i, k), at(column, k))).reduce(plus),
    );
    expect(serDb(product, unit(j))).toBeGreaterThan(240);
  }
  matrix.invert();
  for (const j of indices) {
    const near = indices.filter((i) => Math.abs(i - j) <= band);
    const found = near.flatMap((i) => entry(matrix.values, i, j));
    expect(
      serDb(
        found,
        near.flatMap((i) => at(inverse[j], i)),
      ),
    ).toBeGreaterThan(240);
  }
});

describe("the banded receiver", () => {
  const profile = { delaysSamples: [0, 3.3, 17.6], powersDb: [0, -6, -8] };
  const small = { fftSize: 64, subcarriers: 40, cyclicPrefix: [5, 4, 4] };

  async function run(scenario, symbols) {
    const { layout } = await runOnce(scenario, wasm, 1);
    const points = qamMap(randomBits(seeded(9), 2 * symbols * layout.txFloats), 16);
    const tx = points.map((value) => value * Math.sqrt(scenario.signalPower ?? 1));
    return runOnce(scenario, wasm, tx, { wantGains: true, wantCsi: true });
  }

  test.each([
    ["a skipped DC", { carrier: { ...small, dc: "skipped" } }, {}],
    ["a band that wraps", { carrier: { ...small, subcarriers: 64 } }, {}],
    ["the full band", { carrier: { ...small, subcarriers: 64 }, band: "full" }, {}],
    ["phase compensation", { carrier: { ...small, frequencyHz: 3.500123e9, phaseCompensation: true } }, {}],
    ["Doppler leakage", { ici: true }, { dopplerHz: 1200 }],
    ["another signal power", { signalPower: 1e-4 }, { gainDb: -30 }],
    [
      "uplink neighbours",
      { direction: "uplink", carrier: { ...small, dc: "between" } },
      { count: 4, allocation: "split" },
    ],
    ["uplink gaps", { direction: "uplink" }, { count: 2, allocation: { start: 2, width: 6, step: 25 } }],
    ["two downlink users", {}, { count: 2 }],
  ])("removes all interference when it knows the whole channel: %s", async (_, settings, group) => {
    const scenario = { carrier: small, band: 5, users: [{ profile, dopplerHz: 200, ...group }], ...settings };
    const block = await run(scenario, 8);
    const sent = sentByUsers(scenario, block);
    const receiver = createBandedReceiver(scenario, { band: "full" });
    expect(serDb(receiver.equalize(block), sent)).toBeGreaterThan(90);
    expect(serDb(equalize(scenario, block), sent)).toBeLessThan(25);
  });

  test("makes next to no errors with accuracyDb and no noise, although the gains curve", async () => {
    const scenario = { carrier: small, accuracyDb: 60, users: [{ profile, dopplerHz: 1500 }] };
    const rate = async (options) =>
      (await measureErrorRates(scenario, { backend: "reference", symbols: 80, ...options })).symbolErrorRate;
    expect(await rate({ receiver: "banded", band: "full" })).toBeLessThan(0.002);
    expect(await rate({})).toBeGreaterThan(0.1);
  });

  test("helps downlink users who see only their own columns", async () => {
    const users = [{ profile, dopplerHz: 900, count: 2, allocation: "split" }];
    const scenario = { carrier: small, band: "full", snrDb: 40, users };
    const block = await run(scenario, 200);
    const sent = qamDemap(sentByUsers(scenario, block), 16);
    const errors = (estimates) => qamDemap(estimates, 16).filter((bit, i) => bit !== sent[i]).length;
    expect(errors(createBandedReceiver(scenario).equalize(block))).toBeLessThan(errors(equalize(scenario, block)) / 2);
  });

  test("carries its decisions from block to block", async () => {
    const scenario = { carrier: small, band: "full", snrDb: 25, users: [{ profile, dopplerHz: 100 }] };
    const block = await run(scenario, 5);
    const { rxFloats, gainFloats } = block.layout;
    const part = (from, to) => ({
      rx: block.rx.subarray(from * rxFloats, to * rxFloats),
      gains: block.gains.subarray(from * gainFloats, to * gainFloats),
      firstSymbol: from,
    });
    const receiver = createBandedReceiver(scenario, { band: 4 });
    const whole = receiver.equalize(block);
    expect(concat([receiver.equalize(part(0, 2)), receiver.equalize(part(2, 5))])).toEqual(whole);
  });

  test("gives finite estimates on random single-antenna scenarios, and on a dead channel", async () => {
    const random = seeded(12);
    for (let trial = 0; trial < 60; trial++) {
      const drawn = randomScenario(random, { generated: true });
      const scenario = { ...drawn, antennas: {}, band: drawn.band === "none" ? 2 : drawn.band };
      const block = await run(scenario, 3);
      const receiver = createBandedReceiver(scenario, { band: random.whole(0, 8) });
      expect(receiver.equalize(block).every(Number.isFinite), JSON.stringify(scenario)).toBe(true);
      const dead = receiver.equalize({ rx: block.rx, gains: block.gains.fill(0) });
      expect(dead.every((value) => value === 0)).toBe(true);
    }
  });

  test("refuses several antennas and band none by name", () => {
    const scenario = { carrier: "lte-5", users: [{ profile: "COST259-HTx" }] };
    expect(() => createBandedReceiver({ ...scenario, antennas: { rx: 2 } })).toThrow(/banded receiver.*not 1 x 2/);
    expect(() => createBandedReceiver({ ...scenario, band: "none" })).toThrow(/"none" leaves the banded receiver/);
  });
});
