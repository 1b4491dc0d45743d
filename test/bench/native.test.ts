import { beforeAll, describe, expect, test } from "vitest";
import { workspace } from "../support/files.js";
import { compileNative, noFftw } from "../support/native.js";
import profiles from "../support/published-profiles.json";
import { serDb } from "../support/signals.js";
import { addProduct, convolveInto, plainModem } from "../support/time-domain.js";

const { folder } = workspace();
const FFT_SIZE = 2048;
const CARRIER = { fftSize: FFT_SIZE, subcarriers: FFT_SIZE, cyclicPrefix: [144], dc: "used", spacingHz: 15_000 };
const DELAYS = profiles["COST259-HTx"].delaysNs.map((ns) => Math.round(ns * 1e-9 * FFT_SIZE * CARRIER.spacingHz));

/** From FFTW's order, with DC first, to rising frequency. */
const centred = (bins: number[]) => [...bins.slice(FFT_SIZE), ...bins.slice(0, FFT_SIZE)];

describe.skipIf(noFftw)("bench/tdl.c", () => {
  let tdl: ReturnType<typeof compileNative>;
  beforeAll(() => {
    tdl = compileNative("tdl", folder);
  });

  test("prints its speed and nothing else", () => {
    expect(tdl.run(2, 3)).toMatch(/^[1-9]\d*\.\d\n$/);
  });

  // The late taps reach into silence in the first symbol, and into the symbol before in the second.
  test.each([
    [1, 1],
    [3, 2],
  ])("matches a plain convolution and DFT to 100 dB, for user %i in symbol %i", (users, symbols) => {
    const { grid, gains, rx } = tdl.dump(users, symbols);
    expect(gains).toHaveLength(2 * DELAYS.length * users);
    const modem = plainModem(CARRIER, symbols);
    const sent = modem.modulate(Array(symbols).fill(centred(grid)).flat());
    const received = convolveInto(new Float64Array(sent.length), sent, DELAYS, gains.slice(-2 * DELAYS.length));
    // FFTW scales neither transform.
    const expected = modem.demodulate(received).map((value) => value * FFT_SIZE);
    expect(serDb(centred(rx), expected.subarray(-2 * FFT_SIZE))).toBeGreaterThan(100);
  });
});

describe.skipIf(noFftw)("bench/shared-fft.c", () => {
  const delays = [...new Set(DELAYS)];
  let program: ReturnType<typeof compileNative>;
  beforeAll(() => {
    program = compileNative("shared-fft", folder);
  });

  test("prints its speed and nothing else", () => {
    expect(program.run(2, 12, 3)).toMatch(/^[1-9]\d*\.\d\n$/);
  });

  test.each([
    [3, 12, 2],
    [2, 1200, 1],
  ])(
    "matches a plain delay line with sloping gains to 100 dB: %i users of %i columns, symbol %i",
    (users, width, symbols) => {
      const { grid, gains, rx } = program.dump(users, width, symbols);
      expect(gains).toHaveLength(4 * delays.length * users);
      const modem = plainModem(CARRIER, symbols);
      const sent = modem.modulate(Array(symbols).fill(centred(grid)).flat());
      const centre = modem.samples - (FFT_SIZE + 1) / 2;
      for (let user = 0; user < users; user++) {
        const received = new Float64Array(sent.length);
        for (const [tap, delay] of delays.entries()) {
          const [re, im, slopeRe, slopeIm] = gains.slice(4 * (user * delays.length + tap));
          for (let n = delay; n < modem.samples; n++) {
            addProduct(received, n, sent, n - delay, re + slopeRe * (n - centre), im + slopeIm * (n - centre));
          }
        }
        // Its columns count up from DC, and each user's are padded to a multiple of 16.
        const bins = centred([...modem.demodulate(received).subarray(-2 * FFT_SIZE)]);
        const expected = bins.slice(2 * ((user * width) % 1200)).map((value) => value * FFT_SIZE);
        const own = rx.slice(2 * user * 16 * Math.ceil(width / 16));
        expect(serDb(own.slice(0, 2 * width), expected.slice(0, 2 * width))).toBeGreaterThan(100);
      }
    },
  );
});
