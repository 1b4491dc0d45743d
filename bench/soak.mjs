// Leaves the page running in Chromium, and reports its memory and late blocks. Needs a checkout, built, on Linux.
// Usage: node bench/soak.mjs [--minutes 10] [--query backend=wasm] [--screenshot FILE]
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { serveFolder } from "../dist/cli/commands/demo.js";
import { launchChromium } from "./chromium.mjs";

const REPORTS = 10;
const { minutes, query, screenshot } = parseArgs({
  options: {
    minutes: { type: "string", default: "10" },
    query: { type: "string", default: "backend=wasm" },
    screenshot: { type: "string" },
  },
}).values;
if (!(Number(minutes) > 0)) throw new Error(`--minutes ${minutes} is not allowed. Use a number above 0.`);

const server = await serveFolder(fileURLToPath(new URL("../dist/demo", import.meta.url)), 0);
const browser = await launchChromium();
const devtools = await browser.newBrowserCDPSession();
const page = await browser.newPage({ viewport: { width: 1440, height: 900 }, colorScheme: "dark" });
const errors = [];
page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
page.on("pageerror", (error) => errors.push(String(error)));

/** Resident memory of the tab's process, which holds the page and its workers. */
async function tabMegabytes() {
  const { processInfo } = await devtools.send("SystemInfo.getProcessInfo");
  const resident = ({ id }) => Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${id}/status`, "utf8"))[1]) * 1024;
  return Math.max(...processInfo.filter(({ type }) => type === "renderer").map(resident)) / 1e6;
}

const shown = (id) => page.textContent(`#${id}`);
const printRow = (cells) => console.log(cells.map((cell) => String(cell).padStart(16)).join(""));

await page.goto(`http://127.0.0.1:${server.address().port}/?${query}`);
await page.waitForFunction(() => Number(document.getElementById("symbols").textContent) > 0);
const start = { ms: performance.now(), symbols: Number(await shown("symbols")) };
console.log(`Chromium ${browser.version()}, ${await shown("backend")} on ${await shown("adapter")}`);
printRow(["minutes", "symbols", "mean symbols/s", "real time now", "late blocks", "tab MB"]);
for (let report = 1; report <= REPORTS; report++) {
  await page.waitForTimeout(start.ms + (60_000 * minutes * report) / REPORTS - performance.now());
  const [symbols, seconds] = [Number(await shown("symbols")), (performance.now() - start.ms) / 1000];
  const rate = ((symbols - start.symbols) / seconds).toFixed(0);
  printRow([
    (seconds / 60).toFixed(2),
    symbols,
    rate,
    await shown("factor"),
    await shown("late"),
    (await tabMegabytes()).toFixed(0),
  ]);
}
if (screenshot) await page.screenshot({ path: screenshot });
if (await shown("error")) errors.push(await shown("error"));
console.log(errors.length > 0 ? errors.join("\n") : "No errors.");
process.exitCode = errors.length > 0 ? 1 : 0;
await browser.close();
server.close();
