import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { Fft } from "../../src/dsp/fft.js";
import { demodulate, InputError, modulate } from "../../src/index.js";
import { noSamples, samplePath } from "../support/samples.js";
import { concat, seeded, serDb } from "../support/signals.js";

/** The sum of values[i] exp(j angle(i)). */
function rotatedSum(values, angle) {
  const sum = [0, 0];
  for (let i = 0; i < values.length / 2; i++) {
    const [cos, sin] = [Math.cos(angle(i)), Math.sin(angle(i))];
    sum[0] += values[2 * i] * cos - values[2 * i + 1] * sin;
    sum[1] += values[2 * i] * sin + values[2 * i + 1] * cos;
  }
  return sum;
}

describe("FFT", () => {
  const small = Array.from({ length: 64 }, (_, i) => i + 1);
  test.each([[small], [[210, 1536, 2048, 4099]], [[30000, 32749, 32768]]])(
    "equals the DFT and inverts (%#)",
    (sizes) => {
      const random = seeded(1);
      for (const size of sizes) {
        const input = Float64Array.from(random.gaussian(2 * size));
        const data = input.slice();
        const fft = new Fft(size);
        fft.forward(data);
        const bins = size <= 64 ? small.slice(0, size).map((k) => k - 1) : small.map(() => random.whole(0, size - 1));
        const direct = bins.flatMap((k) => rotatedSum(input, (n) => (-2 * Math.PI * ((k * n) % size)) / size));
        const found = bins.flatMap((k) => [data[2 * k], data[2 * k + 1]]);
        expect(serDb(found, direct), `size ${size}`).toBeGreaterThan(260);
        fft.inverse(data);
        const back = data.map((value) => value / size);
        expect(serDb(back, input), `size ${size}`).toBeGreaterThan(280);
      }
    },
  );
});

const users = [{ profile: "awgn" }];

describe("modulate", () => {
  test.each(["used", "skipped", "between"])("sums continuous tones through the prefix, with dc %s", (dc) => {
    const random = seeded(2);
    for (let trial = 0; trial < 20; trial++) {
      const fftSize = random.whole(4, 40);
      const subcarriers = random.whole(1, dc === "skipped" ? fftSize - 1 : fftSize);
      const cyclicPrefix = [0, random.whole(0, fftSize), random.whole(0, fftSize)];
      const carrier = { fftSize, subcarriers, cyclicPrefix, dc, frequencyHz: 123_456, phaseCompensation: trial > 9 };
      const grid = random.gaussian(2 * 4 * subcarriers);
      const frequency = (column) => {
        const i = column - Math.floor(subcarriers / 2);
        return { used: i, skipped: i < 0 ? i : i + 1, between: i + 0.5 }[dc];
      };
      const expected = [];
      for (let symbol = 0; symbol < 4; symbol++) {
        const prefix = cyclicPrefix[symbol % 3];
        const turns = carrier.phaseCompensation ? (123_456 * (expected.length / 2 + prefix)) / (15_000 * fftSize) : 0;
        const row = grid.subarray(2 * symbol * subcarriers, 2 * (symbol + 1) * subcarriers);
        for (let n = -prefix; n < fftSize; n++) {
          const sum = rotatedSum(row, (column) => 2 * Math.PI * ((frequency(column) * n) / fftSize - turns));
          expected.push(...sum.map((part) => part / Math.sqrt(fftSize)));
        }
      }
      const scenario = { carrier, users };
      const waveform = modulate(scenario, grid);
      expect(serDb(waveform, expected)).toBeGreaterThan(135);
      expect(serDb(demodulate(scenario, waveform), grid)).toBeGreaterThan(130);
      const head = modulate(scenario, grid.subarray(0, 2 * subcarriers));
      const tail = modulate(scenario, grid.subarray(2 * subcarriers), { firstSymbol: 1 });
      expect(concat([head, tail])).toEqual(waveform);
    }
  });

  test("gives each user and antenna a channel that holds only its own columns", () => {
    const scenario = {
      carrier: "lte-1.4",
      direction: "uplink",
      antennas: { tx: 2, rx: 3 },
      users: [{ profile: "awgn", count: 2, allocation: { start: 5, width: 3, step: 2 } }],
    };
    const grid = seeded(3).gaussian(2 * 2 * 6);
    const waveform = modulate(scenario, grid);
    const expected = new Float32Array(2 * 4 * 72);
    for (let channel = 0; channel < 4; channel++) {
      const [user, antenna] = [channel >> 1, channel & 1];
      const from = 2 * (6 * antenna + 3 * user);
      expected.set(grid.subarray(from, from + 6), 2 * (72 * channel + 5 + 2 * user));
    }
    expect(serDb(demodulate(scenario, waveform, { channels: 4 }), expected)).toBeGreaterThan(130);
    expect(serDb(demodulate(scenario, waveform, { side: "transmitter" }), grid)).toBeGreaterThan(130);
    expect(demodulate(scenario, new Float32Array(2 * 3 * 138))).toHaveLength(2 * 3 * 72);
  });

  test("names what is wrong with its input", () => {
    const scenario = { carrier: "lte-1.4", users };
    expect(() => modulate(scenario, new Float32Array(100))).toThrow(/100 floats.*144/);
    expect(() => modulate(scenario, new Float32Array(144).fill(NaN, 7))).toThrow(/grid\[7\] is NaN/);
    expect(() => modulate(scenario, new Float64Array(144))).toThrow(/Float32Array/);
    expect(() => modulate(scenario, new Float32Array(144), { firstSymbol: -1 })).toThrow(InputError);
    expect(() => demodulate(scenario, new Float32Array(2 * 140))).toThrow(/1 whole symbols and 2 more.*138.*275/);
  });
});

describe.skipIf(noSamples)("recordings", () => {
  function floats(name) {
    const bytes = readFileSync(samplePath(name));
    return new Float32Array(
      Uint8Array.from(bytes.subarray(name.endsWith(".npy") ? 10 + bytes.readUInt16LE(8) : 0)).buffer,
    );
  }

  test("the NR waveform and its grid / 64 turn into each other, with phase compensation", () => {
    const scenario = { carrier: { preset: "nr-40-15", frequencyHz: 3.8e9, phaseCompensation: true }, users };
    const waveform = floats("nr40-waveform.cf32");
    const grid = floats("nr40-grid.npy").map((value) => value / 64);
    expect(serDb(demodulate(scenario, waveform), grid)).toBeGreaterThan(100);
    expect(serDb(modulate(scenario, grid), waveform)).toBeGreaterThan(100);
    // The carrier makes whole turns in each millisecond, so a day later the phases are the same.
    expect(serDb(demodulate(scenario, waveform, { firstSymbol: 14 * 86_400_000 }), grid)).toBeGreaterThan(100);
  });

  test("the LTE frame gives its grid", () => {
    const grid = demodulate({ carrier: "lte-1.4", users }, floats("lte1.4-frame.cf32"));
    expect(serDb(grid, floats("lte1.4-grid.npy"))).toBeGreaterThan(100);
  });
});
