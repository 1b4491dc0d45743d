import type { Page } from "playwright-core";
import { describe, expect, it } from "vitest";
import { PATIENCE } from "../support/browser.js";
import { advances, figure, running, text, untilFigure, untilText, usePage } from "../support/page.js";

const open = usePage();

/** The count once the stream has come to rest. */
async function stopped(page: Page) {
  await untilText(page, "rate").toBe("0");
  return figure(page, "symbols");
}

describe("the page's controls", () => {
  it("keeps its state in the URL", async () => {
    const page = await open("?backend=wasm");
    await advances(page);
    await page.getByRole("button", { name: "Fast train" }).click();
    await expect.poll(async () => (await running(page)).users?.[0].speedKmh, PATIENCE).toBe(350);
    await page.selectOption("#set-accuracy", "80");
    await page.selectOption("#set-direction", "uplink");
    await page.selectOption("#set-threads", "2");
    const plot = page.locator("#users-view .u-over");
    await plot.click({ position: { x: (await plot.boundingBox()).width / 2, y: 20 } });
    await expect.poll(() => page.url(), PATIENCE).toMatch(/direction=uplink.*user=12|user=12.*direction=uplink/);
    await expect.poll(async () => (await running(page)).direction, PATIENCE).toBe("uplink");
    const before = await running(page);
    expect(before.accuracyDb).toBe(80);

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
    await expect.poll(async () => (await running(page)).ici, PATIENCE).toBe(true);
    for (const key of ["band", "carrier", "profile"]) {
      if (key === "carrier") await page.selectOption("#set-accuracy", "60");
      if (key === "profile") await page.selectOption("#set-carrier", "lte-1.4");
      const values = await page.locator(`#set-${key} option`).evaluateAll((all) => all.map((option) => option.value));
      for (const value of values) {
        await page.selectOption(`#set-${key}`, value);
        await expect.poll(async () => JSON.stringify(await running(page)), PATIENCE).toContain(value);
        await shows();
      }
    }
  });

  it("opens at 60 dB, and moves between an accuracy and a band", async () => {
    const page = await open("?backend=wasm");
    const until = () =>
      expect.poll(async () => {
        const { accuracyDb, band, ici } = await running(page);
        return { accuracyDb, band, ici };
      }, PATIENCE);
    await until().toEqual({ accuracyDb: 60 });
    await untilText(page, "band-error").toMatch(/^60 dB asked/);
    await page.selectOption("#set-band", "8");
    await page.selectOption("#set-ici", "on");
    await until().toEqual({ band: 8, ici: true });
    expect(await page.inputValue("#set-accuracy")).toBe("off");
    await page.selectOption("#set-accuracy", "40");
    await until().toEqual({ accuracyDb: 40 });
    await page.selectOption("#set-accuracy", "off");
    await untilText(page, "band-error").toMatch(/^band 16/);
    expect(await text(page, "error")).toBe("");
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

  it.each([
    ["users=1e9", /users.*1e9/],
    ["carrier=lte-7", /carrier.*lte-7/],
    ["snr=loud", /snrDb.*loud/],
    ["accuracy=60&band=8", /accuracy.*beside band/],
    ["backend=cuda", /backend.*cuda/],
  ])("names the fault in ?%s, and runs the opening scene", async (query, message) => {
    const page = await open(`?${query}`);
    await untilText(page, "error").toMatch(message);
    await advances(page);
  });
});
