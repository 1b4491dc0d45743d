import { existsSync, mkdirSync, readdirSync } from "node:fs";
import { beforeAll, describe, expect, test } from "vitest";
import { csvRows } from "../support/csv.js";
import { workspace } from "../support/files.js";
import numpy from "../support/numpy-values.json";

const work = workspace();

describe("paper", () => {
  let report: { fig2: { claimedGain: { band: number; measuredDb: number } }; fig3: { crossovers: object } };
  beforeAll(() => {
    report = JSON.parse(work.ok("paper --out new/figures --backend wasm --json").stdout);
  });
  const rows = (name: string) => csvRows(work.read(`new/figures/${name}.csv`));

  test("writes each figure and the table", () => {
    const figures = ["fig1", "fig2", "fig3"].flatMap((name) => [`${name}.csv`, `${name}.svg`]);
    expect(readdirSync(work.path("new/figures")).sort()).toEqual([...figures, "fig3-times.svg", "table1.csv"].sort());
  });

  test("figure 1: the corrected equation 28 is within 0.5 dB of the emulator, and the printed one is N times it", () => {
    const all = rows("fig1");
    expect(all).toHaveLength(65 + 129 + 257 + 513 + 1025);
    for (const { fftSize, distance, theoryDb, monteCarloDb, printedDb } of all) {
      expect(Math.abs(theoryDb - monteCarloDb)).toBeLessThan(0.5);
      if (distance > 0) expect(Math.abs(printedDb - monteCarloDb - 10 * Math.log10(fftSize))).toBeLessThan(0.5);
    }
  });

  test("figure 2 is within 1 dB of a time-domain delay line in NumPy", () => {
    const expected = numpy.hillyTerrainSignalToError.map(({ db }) => db);
    expect(work.read("new/figures/fig2.csv").toString()).toMatch(/^band,serDb\n/);
    expect(rows("fig2").map((row) => row.band)).toEqual(["none", 0, 1, 2, 4, 8, 16, 32, 64]);
    for (const [i, row] of rows("fig2").entries()) expect(Math.abs(row.serDb - expected[i])).toBeLessThan(1);
    // The table gains 11.7 dB at band 8.
    expect(report.fig2.claimedGain.band).toBe(9);
    expect(report.fig2.claimedGain.measuredDb).toBeGreaterThan(12);
    expect(rows("fig2")[5].serDb - rows("fig2")[0].serDb).toBeLessThan(12);
  });

  test("table I rejects a Gaussian residual at band 0, and not from band 16", () => {
    expect(rows("table1")).toHaveLength(29);
    for (const { fftSize, band, pValue } of rows("table1")) {
      if (band === fftSize / 2) expect(pValue).toBe("");
      else if (band === 0) expect(pValue).toBeLessThan(0.05);
      else if (band >= 16) expect(pValue).toBeGreaterThan(fftSize === 128 ? 0.1 : 0.25);
    }
  });

  test("figure 3 counts by its stated rules, and has a time beside each count", () => {
    const [one] = rows("fig3");
    expect(one.delayLineMacs).toBe(Math.round(2 * 256 * 9 + (20 * 3840) / 7));
    expect(one.reusedPhiMacs).toBe(300 * 35);
    expect(one.rebuiltPhiMacs).toBe(300 * (35 + 20 + 10 + 10 + 32));
    expect(report.fig3.crossovers).toMatchObject({ reusedPhi: 1, rebuiltPhi: 3 });
    for (const row of rows("fig3")) expect(Math.min(row.delayLineUs, row.heldGainsUs, row.fadingUs)).toBeGreaterThan(0);
  });

  test("refuses a file in place of the folder, before any work", () => {
    work.write("taken", "earlier");
    const { status, stderr } = work.latetap("paper --out taken");
    expect([status, stderr]).toEqual([2, expect.stringContaining("taken is a file")]);
    expect(work.read("taken").toString()).toBe("earlier");
  });

  test("refuses a folder in place of a file, and leaves earlier figures alone", () => {
    mkdirSync(work.path("old/fig3-times.svg"), { recursive: true });
    work.write("old/fig1.csv", "earlier");
    const { status, stdout, stderr } = work.latetap("paper --out old");
    expect([status, stdout, stderr]).toEqual([2, "", expect.stringContaining("fig3-times.svg is a folder")]);
    expect(work.read("old/fig1.csv").toString()).toBe("earlier");
  });

  test("refuses the reference backend by name", () => {
    const { status, stderr } = work.latetap("paper --out none --backend reference");
    expect([status, stderr]).toEqual([2, expect.stringMatching(/reference.*Use wasm or webgpu/)]);
    expect(existsSync(work.path("none"))).toBe(false);
  });
});
