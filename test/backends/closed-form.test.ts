import { describe, expect, it } from "vitest";
import { gainsAt } from "../../src/backends/reference/fading.js";
import type { Layout, Scenario } from "../../src/index.js";
import { makePlan } from "../../src/model/plan.js";
import { resolveScenario } from "../../src/scenario/resolve.js";
import { open, randomScenario, runOnce } from "../support/channel.js";
import { concat, type Random, seeded, serDb } from "../support/signals.js";
import { addProduct, plainModem } from "../support/time-domain.js";

const REFERENCE = { backend: "reference" } as const;
const SYMBOLS = 3;

function exactScenario(random: Random, wholeDelays: boolean, changes: () => object = () => ({})) {
  const { band, ici, residual, snrDb, users, ...rest } = randomScenario(random, { wholeDelays, generated: true });
  return { ...rest, accuracyDb: 60, users: users.map((group) => ({ ...group, ...changes() })) };
}

/** By link and tap. */
type GainsAt = (user: number, symbol: number, sample: number, fromCentre: number) => { re: number; im: number }[][];

/** Modulates, runs y[n] = sum_l c_l(n) x[n - d_l] and demodulates. */
function sampleBySample(scenario: ReturnType<typeof exactScenario>, layout: Layout, tx: Float32Array, at: GainsAt) {
  const { carrier, direction } = scenario;
  const { fftSize, subcarriers, cyclicPrefix } = carrier;
  const { starts, widths, txAntennas, rxAntennas, txColumns } = layout;
  const uplink = direction === "uplink";
  const modem = plainModem(carrier, SYMBOLS);
  const listeners = (uplink ? [subcarriers] : widths).map((width, i) => ({
    start: uplink ? 0 : starts[i],
    width,
    y: Array.from({ length: rxAntennas }, () => new Float64Array(2 * modem.samples)),
  }));
  const delays = scenario.users.flatMap(({ count, profile }) => new Array<number[]>(count).fill(profile.delaysSamples));
  for (let user = 0, offset = 0; user < delays.length; offset += widths[user++]) {
    const [from, to, width] = uplink ? [offset, starts[user], widths[user]] : [0, 0, subcarriers];
    const x = Array.from({ length: txAntennas }, (_, antenna) => {
      const grid = new Float64Array(2 * SYMBOLS * subcarriers);
      for (let symbol = 0; symbol < SYMBOLS; symbol++) {
        const first = (symbol * txAntennas + antenna) * txColumns + from;
        grid.set(tx.subarray(2 * first, 2 * (first + width)), 2 * (symbol * subcarriers + to));
      }
      return modem.modulate(grid);
    });
    for (let symbol = 0, window = 0; symbol < SYMBOLS; symbol++, window += fftSize) {
      window += cyclicPrefix[symbol % cyclicPrefix.length];
      for (let n = window; n < window + fftSize; n++) {
        for (const [link, taps] of at(user, symbol, n, n - window - (fftSize - 1) / 2).entries()) {
          const y = listeners[uplink ? 0 : user].y[Math.floor(link / txAntennas)];
          for (const [tap, delay] of delays[user].entries()) {
            if (n >= delay) addProduct(y, n, x[link % txAntennas], n - delay, taps[tap].re, taps[tap].im);
          }
        }
      }
    }
  }
  const grids = listeners.map(({ y }) => y.map(modem.demodulate));
  const rx: number[] = [];
  for (let symbol = 0; symbol < SYMBOLS; symbol++) {
    for (let antenna = 0; antenna < rxAntennas; antenna++) {
      for (const [i, { start, width }] of listeners.entries()) {
        const first = symbol * subcarriers + start;
        rx.push(...grids[i][antenna].subarray(2 * first, 2 * (first + width)));
      }
    }
  }
  return rx;
}

const seeds = (count: number) => Array.from({ length: count }, (_, seed) => seed);

describe("the reference with accuracyDb", () => {
  it.each(seeds(16))("is the delay line at any Doppler and offset (seed %i)", async (seed) => {
    const random = seeded(seed);
    const scenario = exactScenario(random, true, () => ({
      dopplerHz: random.pick([0, 1e-7, 1500, 7000]),
      frequencyOffsetHz: random.pick([0, 6000, 15_000, -15_000]),
    }));
    const { rx, tx, layout } = await runOnce(scenario, REFERENCE, SYMBOLS);
    const { channel, userChannels } = makePlan(resolveScenario(scenario).channel);
    const expected = sampleBySample(scenario, layout, tx, (user, _, sample) =>
      gainsAt(channel, userChannels[user], sample).map((taps) => taps.map(({ gain }) => gain)),
    );
    expect(serDb(rx, expected)).toBeGreaterThan(135);
  });

  it("moves the highest column round to the lowest, at an offset of one subcarrier", async () => {
    const carrier = { fftSize: 8, subcarriers: 8, cyclicPrefix: 0, dc: "used" } as const;
    const scenario = { carrier, accuracyDb: 60, users: [{ profile: "awgn", frequencyOffsetHz: 15_000 }] };
    const { rx, tx } = await runOnce(scenario, REFERENCE, 1);
    expect(serDb(rx, [...tx.subarray(14), ...tx.subarray(0, 14)])).toBeGreaterThan(135);
  });

  it.each(seeds(10))("takes supplied gains as straight lines (seed %i)", async (seed) => {
    const random = seeded(100 + seed);
    const scenario = exactScenario(random, true);
    const { layout } = await open(scenario, REFERENCE);
    const gains = random.gaussian(SYMBOLS * layout.gainFloats);
    const gainSlopes = random.gaussian(gains.length).map((slope) => slope / scenario.carrier.fftSize);
    const { rx, tx } = await runOnce(scenario, REFERENCE, SYMBOLS, { gains, gainSlopes });
    const links = layout.txAntennas * layout.rxAntennas;
    const expected = sampleBySample(scenario, layout, tx, (user, symbol, _, t) =>
      seeds(links).map((link) =>
        seeds(layout.taps).map((tap) => {
          const i = 2 * (((symbol * layout.users + user) * links + link) * layout.taps + tap);
          return { re: gains[i] + t * gainSlopes[i], im: gains[i + 1] + t * gainSlopes[i + 1] };
        }),
      ),
    );
    expect(serDb(rx, expected)).toBeGreaterThan(135);
  });

  it.each(seeds(16))("is band full at rest, with fractional delays, noise and an update (seed %i)", async (seed) => {
    const random = seeded(200 + seed);
    const dopplerHz = random.pick([0, 1e-7]);
    const { accuracyDb, ...scenario } = exactScenario(random, false, () => ({ dopplerHz, frequencyOffsetHz: 0 }));
    const run = async (settings: Partial<Scenario>) => {
      const before = { ...scenario, snrDb: 20, ...settings };
      const emulator = await open(before, REFERENCE);
      const next = () =>
        emulator.process(seeded(seed).gaussian(2 * emulator.layout.txFloats), { wantCsi: true, wantGains: true });
      const first = await next();
      emulator.update({ ...before, users: [{ ...before.users[0], allocation: { start: 0, width: 1, step: 0 } }] });
      const blocks = [first, await next()];
      return (key: "rx" | "csi" | "gains") => concat(blocks.map((block) => block[key] as Float32Array));
    };
    const [exact, banded] = [await run({ accuracyDb }), await run({ band: "full" })];
    expect(serDb(exact("rx"), banded("rx"))).toBeGreaterThan(135);
    expect(serDb(exact("csi"), banded("csi"))).toBeGreaterThan(135);
    expect(exact("gains")).toEqual(banded("gains"));
  });

  it("reports as CSI what one column gives alone, at high Doppler", async () => {
    const profile = { delaysSamples: [0.3, 2.5, 9.7], powersDb: [0, 0, 0] };
    const carrier = { fftSize: 16, subcarriers: 12, cyclicPrefix: 3, dc: "between" } as const;
    const scenario = { carrier, accuracyDb: 60, users: [{ profile, dopplerHz: 5000, frequencyOffsetHz: 2000 }] };
    for (const column of [0, 5, 11]) {
      const tx = new Float32Array(24).fill(1, 2 * column, 2 * column + 1);
      const { rx, csi = rx.map(() => 0) } = await runOnce(scenario, REFERENCE, tx, { wantCsi: true });
      const [from, to] = [2 * column, 2 * column + 2];
      expect(serDb(csi.subarray(from, to), rx.subarray(from, to))).toBeGreaterThan(135);
    }
  });
});
