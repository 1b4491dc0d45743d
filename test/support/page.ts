import { resolve } from "node:path";
import type { Page } from "playwright-core";
import { expect } from "vitest";
import { PATIENCE, useBrowser } from "./browser.js";

export const usePage = () => useBrowser(() => resolve(import.meta.dirname, "../../dist/demo"));

export const text = (page: Page, id: string) => page.locator(`#${id}`).textContent();
export const figure = async (page: Page, id: string) => Number((await text(page, id))?.match(/-?[\d.]+/)?.[0]);
export const untilText = (page: Page, id: string) => expect.poll(() => text(page, id), PATIENCE);
export const untilFigure = (page: Page, id: string) => expect.poll(() => figure(page, id), PATIENCE);
export const advances = async (page: Page, by = 100) =>
  untilFigure(page, "symbols").toBeGreaterThan((await figure(page, "symbols")) + by);
/** The scenario that the page says it runs. */
export const running = async (page: Page) => JSON.parse((await text(page, "scenario-text")) || "{}");
