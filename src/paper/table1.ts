import { drawSeed, randomWords, withEmulator } from "../analysis/experiment.js";
import { Qam } from "../dsp/qam.js";
import { mix32, WEYL_STEP } from "../dsp/random.js";
import { toCsv } from "../plot/csv.js";
import { bandedPhi } from "../receivers/phi.js";
import type { Scenario } from "../scenario/types.js";
import { type Finding, HILLY_TERRAIN, partOf, rounded, type Setup, wholeCarrier } from "./setup.js";

const BANDS = [0, 4, 8, 16, 32, 64, 128, 256];
/** The paper's Table I: by FFT size, then by band up to N/2. */
const PUBLISHED: ReadonlyMap<number, readonly number[]> = new Map([
  [128, [0.000313, 0.106961, 0.321353, 0.319279, 0.107915, 0]],
  [256, [0.000105, 0.049981, 0.103199, 0.376248, 0.534479, 0.515057, 0]],
  [512, [0.053446, 0.208508, 0.258352, 0.357483, 0.402031, 0.571853, 0.427937, 0]],
  [1024, [0.030402, 0.093885, 0.140079, 0.319884, 0.402015, 0.487761, 0.378077, 0.316982]],
]);
/** The test's power grows with the sample, so only the number of channels is ever cut. */
const SAMPLES = 100_000;

/** The p-value of the Jarque-Bera test. Its statistic is chi-squared with two degrees of freedom. */
export function jarqueBera(sample: Float64Array): number {
  const count = sample.length;
  let [mean, second, third, fourth] = [0, 0, 0, 0];
  for (let i = 0; i < count; i++) mean += sample[i];
  mean /= count;
  for (let i = 0; i < count; i++) {
    const square = (sample[i] - mean) * (sample[i] - mean);
    second += square;
    third += square * (sample[i] - mean);
    fourth += square * square;
  }
  const skewness = (Math.sqrt(count) * third) / second ** 1.5;
  const kurtosis = (count * fourth) / second ** 2;
  const statistic = (count / 6) * (skewness ** 2 + (kurtosis - 3) ** 2 / 4);
  return Math.exp(-statistic / 2);
}

const LEVELS = new Qam(16).levels;
/** A 32-bit word picks 16 levels; each of its bytes looks up the sum of four terms. */
const TERMS_PER_WORD = 16;

/** Adds the sum of weight × a random 16-QAM level to each value of the sample. */
function addTerms(sample: Float64Array, weights: readonly number[], word: () => number): void {
  const sums = new Float64Array(4 * 256);
  for (let first = 0; first < weights.length; first += TERMS_PER_WORD) {
    sums.fill(0);
    for (let entry = 0; entry < sums.length; entry++) {
      for (let term = 0; term < 4; term++) {
        sums[entry] += (weights[first + 4 * (entry >> 8) + term] ?? 0) * LEVELS[(entry >> (2 * term)) & 3];
      }
    }
    addLookups(sample, sums, word() | 0);
  }
}

function addLookups(sample: Float64Array, sums: Float64Array, start: number): void {
  // Imports are live bindings, which this loop would otherwise read and check at every turn.
  const [step, hash] = [WEYL_STEP | 0, mix32];
  for (let i = 0, counter = start | 0; i < sample.length; i++, counter = (counter + step) | 0) {
    const bits = hash(counter) | 0;
    const low = sums[bits & 255] + sums[256 + ((bits >> 8) & 255)];
    sample[i] += low + (sums[512 + ((bits >> 16) & 255)] + sums[768 + ((bits >> 24) & 255)]);
  }
}

/** The p-value at each band for the real part of one row of (Phi - banded Phi) s. */
export function pValues(row: Float64Array, bands: readonly number[], word: () => number): number[] {
  const half = (row.length / 2 - 1) / 2;
  const sample = new Float64Array(SAMPLES);
  // From the outside in, each band's residual is the one before plus a ring of entries.
  const found = bands.toReversed().map((band, i, widestFirst) => {
    const outer = i === 0 ? half : widestFirst[i - 1];
    const ring = [
      row.subarray(2 * (half - outer), 2 * (half - band)),
      row.subarray(2 * (half + band + 1), 2 * (half + outer + 1)),
    ];
    // Re(phi s) = Re phi Re s - Im phi Im s, and the sign is lost in the constellation's symmetry.
    addTerms(sample, [...ring[0], ...ring[1]], word);
    return jarqueBera(sample);
  });
  return found.reverse();
}

export async function meanPValues(fftSize: number, channels: number, setup: Setup): Promise<number[]> {
  const seed = drawSeed(setup.seed, fftSize);
  const users = [{ profile: HILLY_TERRAIN, count: channels, allocation: { start: 0, width: 1, step: 0 } }];
  const scenario: Scenario = { carrier: wholeCarrier(fftSize), band: "none", seed, users };
  const silence = new Float32Array(2 * fftSize);
  const block = await withEmulator(scenario, setup.emulator, (emulator) =>
    emulator.process(silence, { wantGains: true }),
  );
  const bands = BANDS.filter((band) => band < fftSize / 2);
  const means = bands.map(() => 0);
  for (let user = 0; user < channels; user++) {
    const row = bandedPhi(scenario, block, { user, band: "full" }).phi.subarray(0, 2 * (fftSize + 1));
    for (const [i, p] of pValues(row, bands, randomWords(drawSeed(seed, user))).entries()) means[i] += p / channels;
    setup.onProgress((user + 1) / channels);
  }
  return means;
}

/** How close to Gaussian the dropped interference is, beside the paper's values. */
export async function table1(setup: Setup): Promise<Finding> {
  const channels = setup.full ? 1000 : 64;
  const rows: { fftSize: number; band: number; pValue: number | undefined; paperPValue: number }[] = [];
  for (const [fftSize, published] of PUBLISHED) {
    const means = await meanPValues(fftSize, channels, partOf(setup, [...PUBLISHED.keys()], fftSize));
    for (const [i, paperPValue] of published.entries()) {
      rows.push({ fftSize, band: BANDS[i], pValue: i < means.length ? rounded(means[i], 6) : undefined, paperPValue });
    }
  }
  const line = (head: string | number, cell: (fftSize: number) => string): string =>
    `  ${String(head).padStart(4)}${[...PUBLISHED.keys()].map((fftSize) => cell(fftSize).padStart(16)).join("")}`;
  const cell = (band: number, fftSize: number): string => {
    const row = rows.find((each) => each.band === band && each.fftSize === fftSize);
    return row ? `${row.pValue?.toFixed(3) ?? "-"} (${row.paperPValue.toFixed(3)})` : "";
  };
  return {
    files: { "table1.csv": toCsv(["fftSize", "band", "pValue", "paperPValue"], rows) },
    summary: [
      `Table I: mean Jarque-Bera p-value over ${channels} channels of ${SAMPLES} samples (the paper's in brackets).`,
      line("band", (fftSize) => `N = ${fftSize}`),
      ...BANDS.map((band) => line(band, (fftSize) => cell(band, fftSize))),
      "  At band N/2 the residual is exactly zero, so there is nothing to test.",
    ].join("\n"),
    figures: { channels, samples: SAMPLES, rows },
  };
}
