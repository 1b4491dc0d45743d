import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { Page } from "playwright-core";
import { expect, it } from "vitest";
import { PATIENCE } from "../support/browser.js";
import { ROOT } from "../support/files.js";
import { advances, figure, running, text, untilFigure, untilText, usePage } from "../support/page.js";

const open = usePage();

async function csv(page: Page, name: string) {
  const [download] = await Promise.all([page.waitForEvent("download"), page.click(`[data-csv=${name}]`)]);
  const [heading, ...rows] = readFileSync(await download.path(), "utf8")
    .trim()
    .split("\n")
    .map((line) => line.split(","));
  for (const row of rows) expect(row).toHaveLength(heading.length);
  return rows.map((row) => row.map(Number));
}

it("shows one channel three ways, gives every view as CSV, and leads to the manual", async () => {
  const page = await open("?backend=wasm&compare=on");
  await untilText(page, "compare-note").toContain("same data");
  await untilText(page, "evm").toMatch(/\d/);
  const [none, band, asked] = (await csv(page, "ways")).map(([, accuracyDb]) => accuracyDb);
  // The paper's Figure 2 has 20 and 34 dB, on average over the fading.
  expect(Math.abs(none - 20)).toBeLessThan(3);
  expect(Math.abs(band - 34)).toBeLessThan(3);
  expect(asked).toBeGreaterThan(60);
  for (const [name, rows] of Object.entries({ sinr: 25, "error-rates": 25, profile: 20, phi: 64 * 64 })) {
    expect(await csv(page, name)).toHaveLength(rows);
  }
  for (const name of ["points", "ideal", "channel", "bands"]) expect((await csv(page, name)).length).toBeGreaterThan(5);
  await page.click("#about a");
  await page.getByRole("link", { name: "Glossary" }).first().click();
  expect(await page.textContent("h1")).toBe("Glossary");
});

it("runs an edited scenario, counts each user's errors, and keeps a refused edit", async () => {
  const page = await open("?backend=wasm");
  await advances(page);
  const apply = async (scenario: string) => {
    await page.fill("#scenario-text", scenario);
    await page.click("#apply");
  };
  // Two uplink users on the same columns are counted by the page, and a downlink's by the backend.
  for (const [direction, first] of [
    ["downlink", "allocation: all"],
    ["uplink", "gainDb: -100"],
  ]) {
    await apply(
      `{ carrier: lte-1.4, direction: ${direction}, seed: 7, snrDb: 10, users: [{ profile: awgn, ${first} }, { profile: awgn }] }`,
    );
    await expect.poll(async () => (await running(page)).direction, PATIENCE).toBe(direction);
    await advances(page, 10_000);
    // 16-QAM at 10 dB: (3/4) Q(sqrt(2)).
    await expect.poll(async () => (await csv(page, "error-rates"))[1][3], PATIENCE).toBeCloseTo(0.059, 2);
  }
  await apply("{ carrier: lte-1.4, baseArray: { columns: 2 }, userArray: { rows: 2 }, users: [{ profile: CDL-A }] }");
  await untilText(page, "error").toMatch(/delaySpreadNs.*Nothing was changed/);
  await apply((await page.inputValue("#scenario-text")).replace("CDL-A", "CDL-A, delaySpreadNs: 100"));
  await untilText(page, "points-note").toContain("after MMSE");
  expect(await text(page, "error")).toBe("");
});

it("opens Wi-Fi from its name alone, and shows a file's fault above a phone's slider", async () => {
  const page = await open("?backend=wasm&carrier=wifi-20", { viewport: { width: 375, height: 700 } });
  await advances(page);
  expect([(await running(page)).carrier.preset, await text(page, "error")]).toEqual(["wifi-20", ""]);
  await page.setInputFiles("#file", join(ROOT, "examples/measured.yaml"));
  await untilText(page, "error").toMatch(/valley.csv.*Only the command line and Python read a file of taps/);
  const [error, slider] = await Promise.all(["#error", ".prefix"].map((name) => page.locator(name).boundingBox()));
  expect(error.y).toBeGreaterThan(0);
  expect(error.y + error.height).toBeLessThan(slider.y);
});

it("draws Doppler leakage, and words warnings as the controls are named", async () => {
  const page = await open("?backend=wasm&profile=COST259-RAx&speed=350");
  await untilText(page, "phi-note").toContain("Doppler mixes");
  expect(Math.max(...(await csv(page, "phi")).map(([, , db]) => db))).toBeGreaterThan(-60);
  await page.selectOption("#set-band", "16");
  await untilText(page, "warnings").toContain("turn Doppler ICI on");
  expect(await text(page, "warnings")).not.toMatch(/\bici\b|accuracyDb/);
});

it("shows neither colliding users as no interference, nor rounding as an SINR", async () => {
  const crowd = await open("?backend=wasm&direction=uplink&users=2000&profile=awgn&snr=20");
  await untilFigure(crowd, "evm").toBeGreaterThan(50);
  expect(await figure(crowd, "ideal-evm")).toBeLessThan(20);
  await crowd.close();
  await untilText(await open("?backend=wasm&snr=off&cp=200&speed=0"), "median-sinr").toBe("over 60");
});
