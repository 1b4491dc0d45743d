import { readFileSync } from "node:fs";
import type { Page } from "playwright-core";
import { describe, expect, it } from "vitest";
import { describeScenario, parseScenario } from "../../src/index.js";
import { PATIENCE } from "../support/browser.js";
import { advances, figure, text, untilFigure, untilText, usePage } from "../support/page.js";

const open = usePage();

const load = (page: Page, name: string, buffer: Buffer) =>
  page.setInputFiles("#file", { name, mimeType: "text/plain", buffer });

describe("the page", () => {
  it.each(["wasm", "webgpu"])("runs on %s, and draws every view", async (backend) => {
    const page = await open(`?backend=${backend}&band=16`);
    await untilText(page, "backend").toBe(backend);
    await advances(page);
    await advances(page);
    expect(await text(page, "adapter")).not.toBe("");
    expect(await figure(page, "factor")).toBeGreaterThan(0);
    // The paper's Figure 2 has 34 dB at band 16 for this carrier and profile.
    await expect
      .poll(async () => /(\d+\.\d) dB/.exec((await text(page, "band-error")) ?? "")?.[1], PATIENCE)
      .toBeDefined();
    await expect
      .poll(
        async () => Math.abs(Number(/(\d+\.\d) dB/.exec((await text(page, "band-error")) ?? "")?.[1]) - 34),
        PATIENCE,
      )
      .toBeLessThan(1.5);
    // Axes are grey, so strong colour is data.
    const colouredPixels = await page.locator(".chart canvas").evaluateAll((canvases: HTMLCanvasElement[]) =>
      canvases.map((canvas) => {
        const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
        return data.filter((red, i) => i % 4 === 0 && data[i + 3] > 100 && Math.abs(red - data[i + 2]) > 80).length;
      }),
    );
    expect(colouredPixels).toHaveLength(8);
    expect(Math.min(...colouredPixels)).toBeGreaterThan(30);
    expect(await text(page, "error")).toBe("");
  });

  it.each(["wasm", "webgpu"])(
    "shows a worse EVM with a shorter prefix on %s, which a plain simulator misses",
    async (backend) => {
      // With no motion the channel is the same before and after, and 144 samples cover its last tap.
      const page = await open(`?backend=${backend}&speed=0&snr=60&cp=144`);
      await untilFigure(page, "evm").toBeLessThan(2);
      expect(await text(page, "phi-note")).toContain("is zero");
      const covered = await figure(page, "evm");
      await page.locator("#set-cp").fill("0");
      await untilFigure(page, "evm").toBeGreaterThan(Math.max(5, 10 * covered));
      expect(await figure(page, "ideal-evm")).toBeLessThan(2);
    },
  );

  it.each(["downlink", "uplink"])("measures the SNR that was set, with no fading, in the %s", async (direction) => {
    const page = await open(`?backend=wasm&profile=awgn&snr=20&users=2&user=1&direction=${direction}`);
    await advances(page, 3000);
    // Noise 20 dB down is an EVM of 10 %.
    for (const id of ["evm", "ideal-evm"]) await untilFigure(page, id).toBeCloseTo(10, 0);
    await untilFigure(page, "median-sinr").toBeCloseTo(20, 0);
  });

  it("shows a loaded scenario's text as text, and saves it for the command line", async () => {
    const markup = "<img src=x onerror=document.title=1><b>bold</b>";
    const source = `# ${markup}\r\ncarrier: LTE-1.4\r\nantennas: { tx: 2, rx: 2 }\r\nsignalPower: 4\r\nusers:\r\n  - { id: "${markup}", profile: eva, dopplerHz: 5 }\r\n  - { count: 2, profile: flat, gainDb: -6 }\r\n`;
    const page = await open("?backend=wasm");
    await load(page, "<b>cell.yaml", Buffer.from(`\ufeff${source}`, "utf16le"));
    await untilText(page, "loaded-text").toBe(source);
    expect(await text(page, "loaded-name")).toBe("<b>cell.yaml");
    await page.locator("#user").fill("2");
    await untilText(page, "users-note").toContain("User 2:");
    // No noise and no late tap: two antennas separate the two streams.
    await untilFigure(page, "evm").toBeLessThan(0.5);

    const [download] = await Promise.all([page.waitForEvent("download"), page.click("#save")]);
    const saved = parseScenario(readFileSync(await download.path()));
    expect(describeScenario(saved)).toEqual(describeScenario(parseScenario(source)));

    await load(page, "bad.yaml", Buffer.from(`carrier: lte-5\nusers:\n  - profile: "${markup}"\n`));
    await untilText(page, "error").toMatch(/bad\.yaml.*line 3.*<img src=x.*Nothing was changed/is);
    expect(await page.locator("main img, #error *, pre *, #loaded-name *").count()).toBe(0);
    await advances(page);

    await expect.poll(() => page.url(), PATIENCE).toContain("#name=");
    await page.reload();
    await untilText(page, "loaded-text").toBe(source);
  });

  it("fits a phone, in light and dark", async () => {
    const page = await open("?backend=wasm", { viewport: { width: 360, height: 740 } });
    await untilText(page, "evm").toMatch(/\d/);
    await page.getByText("All controls").click();
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
    const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
    const light = await background();
    await page.emulateMedia({ colorScheme: "dark" });
    expect(await background()).not.toBe(light);
  });
});
