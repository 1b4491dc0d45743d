import { describe, expect, test } from "vitest";
import { randomWords } from "../../src/analysis/experiment.js";
import { measureColumn } from "../../src/paper/figure1.js";
import { measureSerDb } from "../../src/paper/figure2.js";
import { measureTimes } from "../../src/paper/figure3.js";
import { jarqueBera, meanPValues, pValues } from "../../src/paper/table1.js";
import { onSharedDevice } from "../support/channel.js";
import numpy from "../support/numpy-values.json";

test("the Jarque-Bera test gives SciPy's p-value", () => {
  const { sample, pValue } = numpy.jarqueBera;
  expect(jarqueBera(Float64Array.from(sample))).toBeCloseTo(pValue, 10);
});

test("the mean p-value of a sum of 16-QAM terms follows its kurtosis", () => {
  // n equal terms have an excess kurtosis of -1.36 / n. The statistic is then noncentral chi-squared, with
  // lambda = samples × kurtosis² / 24, and the mean of exp(-statistic / 2) is exp(-lambda / 4) / 2.
  const [half, bands, trials] = [32, [0, 16, 24], 300];
  const row = new Float64Array(2 * (2 * half + 1)).fill(1);
  const word = randomWords(1);
  const found = Array.from({ length: trials }, () => pValues(row, bands, word));
  for (const [i, band] of bands.entries()) {
    const lambda = (1e5 * (1.36 / (4 * (half - band))) ** 2) / 24;
    const mean = found.reduce((sum, values) => sum + values[i], 0) / trials;
    expect(Math.abs(mean - Math.exp(-lambda / 4) / 2), `band ${band}`).toBeLessThan(0.05);
  }
});

// The command's sample sizes take minutes on a software adapter, so each experiment runs on a small one.
describe("on webgpu", () => {
  const setup = async (backend) => ({ seed: 1, emulator: await onSharedDevice({ backend }), onProgress() {} });

  test.each([
    ["figure 1", async (on) => (await measureColumn(128, 2, on)).map((row) => row.monteCarloDb)],
    ["figure 2", (on) => measureSerDb(["none", 8], 2, 2, on)],
    ["table I", (on) => meanPValues(128, 4, on)],
  ])("%s is as on wasm", async (_, measure) => {
    const [expected, found] = [await measure(await setup("wasm")), await measure(await setup("webgpu"))];
    expect(found).toEqual(expected.map((value) => expect.closeTo(value, 2)));
  });

  test("figure 3 has its times", async () => {
    const times = Object.values(await measureTimes(2, await setup("webgpu")));
    expect(times.filter((time) => time > 0 && time < Infinity)).toHaveLength(3);
  });
});
