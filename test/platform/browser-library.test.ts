import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import type { Page } from "playwright-core";
import { build } from "vite";
import { afterAll, describe, expect, it } from "vitest";
import { createEmulator, type EmulatorOptions, type Scenario } from "../../src/index.js";
import { PATIENCE, useBrowser } from "../support/browser.js";
import { seeded, serDb } from "../support/signals.js";

const folder = mkdtempSync(join(tmpdir(), "latetap-browser-"));
afterAll(() => rmSync(folder, { recursive: true }));

// The library as a user's Vite app gets it: no plugins, no shims.
const open = useBrowser(async () => {
  const script = `import * as latetap from "latetap"; window.latetap = latetap;`;
  writeFileSync(join(folder, "index.html"), `<link rel="icon" href="data:,"><script type="module">${script}</script>`);
  const alias = { latetap: resolve(import.meta.dirname, "../../dist/index.js") };
  await build({ root: folder, base: "./", configFile: false, logLevel: "error", resolve: { alias } });
  return join(folder, "dist");
});

const SYMBOLS = 28;
const hilly = { profile: "COST259-HTx", dopplerHz: 300, allocation: "split" } as const;
const SCENARIOS: Record<string, Scenario> = {
  "a banded downlink with noise": { carrier: "lte-5", snrDb: 20, users: [{ count: 25, ...hilly }] },
  "a MIMO uplink at band full with ici": {
    carrier: "lte-1.4",
    direction: "uplink",
    antennas: { tx: 2, rx: 2 },
    band: "full",
    ici: true,
    snrDb: 30,
    users: [{ count: 6, correlation: "medium", ...hilly }],
  },
};

async function inNode(scenario: Scenario) {
  const emulator = await createEmulator(scenario, { backend: "reference" });
  const tx = seeded(1).qpsk(SYMBOLS * emulator.layout.txFloats);
  const { rx } = await emulator.process(tx);
  emulator.destroy();
  return { tx, rx };
}

/** Streams `tx` in two blocks. */
function inBrowser(page: Page, scenario: Scenario, tx: Float32Array, options: EmulatorOptions) {
  return page.evaluate(
    async ({ scenario, tx, options }) => {
      const emulator = await window.latetap.createEmulator(scenario, options);
      const halves = [tx.slice(0, tx.length / 2), tx.slice(tx.length / 2)];
      const blocks = [];
      for await (const block of emulator.stream(halves)) blocks.push(Array.from(block.rx));
      window.emulator = emulator;
      return { backend: emulator.backend, rx: blocks.flat() };
    },
    { scenario, tx, options },
  );
}

describe.each(Object.entries(SCENARIOS))("in Chromium, %s", (_, scenario) => {
  it.each(["webgpu", "wasm"] as const)("matches the reference on %s", async (backend) => {
    const { tx, rx } = await inNode(scenario);
    const result = await inBrowser(await open(), scenario, tx, { backend });
    expect(result.backend).toBe(backend);
    expect(serDb(result.rx, rx)).toBeGreaterThan(80);
  });

  it("is identical on one thread and two", async () => {
    const { tx } = await inNode(scenario);
    const page = await open();
    const one = await inBrowser(page, scenario, tx, { backend: "wasm", threads: 1 });
    expect(page.workers()).toHaveLength(0);
    const two = await inBrowser(page, scenario, tx, { backend: "wasm", threads: 2 });
    await expect.poll(() => page.workers().length, PATIENCE).toBeGreaterThan(0);
    expect(two.rx).toEqual(one.rx);

    await page.evaluate(() => window.emulator.destroy());
    await expect.poll(() => page.workers().length, PATIENCE).toBe(0);
  });
});
