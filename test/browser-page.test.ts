import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import type { Page } from "playwright-core";
import { describe, expect, it } from "vitest";
import { describeScenario, parseScenario } from "../src/index.js";
import { PATIENCE, useBrowser } from "./support/browser.js";

const open = useBrowser(() => resolve(import.meta.dirname, "../dist/demo"));

const text = (page: Page, id: string) => page.locator(`#${id}`).textContent();
const figure = async (page: Page, id: string) => Number((await text(page, id))?.match(/-?[\d.]+/)?.[0]);
const untilText = (page: Page, id: string) => expect.poll(() => text(page, id), PATIENCE);
const untilFigure = (page: Page, id: string) => expect.poll(() => figure(page, id), PATIENCE);
const advances = async (page: Page, by = 100) =>
  untilFigure(page, "symbols").toBeGreaterThan((await figure(page, "symbols")) + by);
const running = async (page: Page) => JSON.parse((await text(page, "scenario-text")) || "{}");
const load = (page: Page, name: string, buffer: Buffer) =>
  page.setInputFiles("#file", { name, mimeType: "text/plain", buffer });

/** The count once the stream has come to rest. */
async function stopped(page: Page) {
  await untilText(page, "rate").toBe("0");
  return figure(page, "symbols");
}

describe("the page", () => {
  it.each(["wasm", "webgpu"])("runs on %s, and draws every view", async (backend) => {
    const page = await open(`?backend=${backend}`);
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
    expect(colouredPixels).toHaveLength(7);
    expect(Math.min(...colouredPixels)).toBeGreaterThan(30);
    expect(await text(page, "error")).toBe("");
  });

  it("shows a worse EVM with a shorter prefix, which a simulator with no interference misses", async () => {
    // With no motion the channel is the same before and after, and 144 samples cover its last tap.
    const page = await open("?backend=wasm&speed=0&snr=60&cp=144");
    await untilFigure(page, "evm").toBeLessThan(2);
    expect(await text(page, "phi-note")).toContain("is zero");
    const covered = await figure(page, "evm");
    await page.locator("#set-cp").fill("0");
    await untilFigure(page, "evm").toBeGreaterThan(Math.max(5, 10 * covered));
    expect(await figure(page, "ideal-evm")).toBeLessThan(2);
  });

  it.each(["downlink", "uplink"])("measures the SNR that was set, with no fading, in the %s", async (direction) => {
    const page = await open(`?backend=wasm&profile=awgn&snr=20&users=2&user=1&direction=${direction}`);
    await advances(page, 3000);
    // Noise 20 dB down is an EVM of 10 %.
    for (const id of ["evm", "ideal-evm"]) await untilFigure(page, id).toBeCloseTo(10, 0);
    await untilFigure(page, "median-sinr").toBeCloseTo(20, 0);
  });

  it("runs on wasm without WebGPU, and says why", async () => {
    const hideGpu = (page: Page) =>
      page.route("**/engine-*.js", async (route) => {
        const response = await route.fetch();
        await route.fulfill({ response, body: `delete WorkerNavigator.prototype.gpu;\n${await response.text()}` });
      });
    for (const query of ["", "?backend=webgpu"]) {
      const page = await open(query, {}, hideGpu);
      await untilText(page, "fallback").toMatch(/^Running on wasm\. .*(WebGPU|GPU)/);
      expect(await text(page, "backend")).toBe("wasm");
      await advances(page);
      await page.close();
    }
  });

  it("keeps its state in the URL", async () => {
    const page = await open("?backend=wasm");
    await advances(page);
    await page.getByRole("button", { name: "Fast train" }).click();
    await expect.poll(async () => (await running(page)).ici, PATIENCE).toBe(true);
    await page.selectOption("#set-direction", "uplink");
    await page.selectOption("#set-threads", "2");
    const plot = page.locator("#users-view .u-over");
    await plot.click({ position: { x: (await plot.boundingBox()).width / 2, y: 20 } });
    await expect.poll(() => page.url(), PATIENCE).toMatch(/direction=uplink.*user=12|user=12.*direction=uplink/);
    await expect.poll(async () => (await running(page)).direction, PATIENCE).toBe("uplink");
    const before = await running(page);

    await page.reload();
    await untilText(page, "users-note").toContain("User 12:");
    expect(await running(page)).toEqual(before);
    expect(await page.inputValue("#set-threads")).toBe("2");
    await advances(page);
  });

  it("runs every scene, and every choice of each control", async () => {
    const page = await open("?backend=wasm");
    const shows = async () => {
      await page.locator("#evm").evaluate((element) => element.replaceChildren());
      await untilText(page, "evm").toMatch(/\d/);
      expect(await text(page, "error")).toBe("");
    };
    await advances(page);
    for (const scene of (await page.locator("#scenes button").all()).reverse()) {
      await scene.click();
      await expect.poll(() => scene.getAttribute("aria-pressed"), PATIENCE).toBe("true");
      await shows();
    }
    await page.selectOption("#set-ici", "on");
    for (const key of ["band", "carrier", "profile"]) {
      if (key === "profile") await page.selectOption("#set-carrier", "lte-1.4");
      const values = await page.locator(`#set-${key} option`).evaluateAll((all) => all.map((option) => option.value));
      for (const value of values) {
        await page.selectOption(`#set-${key}`, value);
        await expect.poll(async () => JSON.stringify(await running(page)), PATIENCE).toContain(value);
        await shows();
      }
    }
  });

  it("refuses a change that the model cannot hold, and goes on", async () => {
    const page = await open("?backend=wasm&carrier=wifi-20&profile=EPA");
    await advances(page);
    await page.selectOption("#set-profile", "COST259-HTx");
    await untilText(page, "error").toMatch(/delay of .* Nothing was changed/);
    expect(await page.inputValue("#set-profile")).toBe("EPA");
    await advances(page);
  });

  it("answers its controls under overload", async () => {
    const page = await open("?backend=wasm&carrier=nr-100-30&users=4000&band=64");
    await untilFigure(page, "late").toBeGreaterThan(0);
    await untilFigure(page, "factor").toBeLessThan(0.9);
    await page.locator("#set-users").press("Home");
    await untilText(page, "show-users").toBe("1");
    await untilText(page, "users-note").toContain("subcarriers 0 to 3275");
  });

  it("pauses from the keyboard, and still shows another user", async () => {
    const page = await open("?backend=wasm");
    await advances(page);
    await page.keyboard.press("Tab");
    await page.keyboard.press("Space");
    const count = await stopped(page);
    await page.locator("#user").press("ArrowUp");
    await untilText(page, "users-note").toContain("User 1:");
    expect(await figure(page, "symbols")).toBe(count);
    await page.getByRole("button", { name: "Resume" }).press("Enter");
    await advances(page);
  });

  it("stops in a hidden tab, and comes back without a burst", async () => {
    const page = await open("?backend=wasm&users=1&carrier=lte-1.4");
    const setHidden = (value: boolean) =>
      page.evaluate((value) => {
        Object.defineProperty(document, "hidden", { value, configurable: true });
        document.dispatchEvent(new Event("visibilitychange"));
      }, value);
    await advances(page);
    await setHidden(true);
    const count = await stopped(page);
    await page.waitForTimeout(1500);
    expect(await figure(page, "symbols")).toBe(count);

    const shownMs = performance.now();
    await setHidden(false);
    await advances(page, 3000);
    // LTE has 14 symbols a millisecond, and a block may run 10 ms ahead. A slower machine only widens the margin.
    expect((await figure(page, "symbols")) - count).toBeLessThan(14 * (performance.now() - shownMs + 20));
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

  it.each([
    ["users=1e9", /users.*1e9/],
    ["carrier=lte-7", /carrier.*lte-7/],
    ["snr=loud", /snrDb.*loud/],
    ["backend=cuda", /backend.*cuda/],
  ])("names the fault in ?%s, and runs the opening scene", async (query, message) => {
    const page = await open(`?${query}`);
    await untilText(page, "error").toMatch(message);
    await advances(page);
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

  it("benchmarks GPU against CPU, and copies the results", async () => {
    const page = await open("?backend=wasm", { permissions: ["clipboard-read", "clipboard-write"] });
    await page.selectOption("#bench-workload", "cell");
    await page.click("#run-bench");
    await page.click("#copy-bench", { timeout: 280_000 });
    await untilText(page, "bench-note").toContain("Copied");
    const copied = await page.evaluate(() => navigator.clipboard.readText());
    for (const backend of ["wasm", "webgpu"])
      expect(copied).toMatch(new RegExp(`cell.* \\| ${backend} \\| [\\d.,]+ \\|`));
    await advances(page);
  });
});
