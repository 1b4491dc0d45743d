import { spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { afterAll, describe, expect, it } from "vitest";
import { calibrate, percentile, searchUsers } from "../src/bench/measure.js";
import { targetsOf } from "../src/bench/targets.js";
import type { BenchmarkRow } from "../src/bench/types.js";
import { CELL, scenariosOf, shapeOf, withUsers } from "../src/bench/workloads.js";
import { InputError, runBenchmark } from "../src/index.js";

const folder = mkdtempSync(join(tmpdir(), "latetap-bench-test-"));
afterAll(() => rmSync(folder, { recursive: true }));

function bench(args: string, env = {}) {
  const main = resolve(import.meta.dirname, "../dist/cli/main.js");
  const options = { encoding: "utf8", cwd: folder, env: { ...process.env, TMPDIR: folder, ...env } } as const;
  return spawnSync(process.execPath, [main, "bench", "--seconds", "0.01", ...args.split(" ")], options);
}

describe("the workloads", () => {
  it.each([
    ["cell", { users: 100, txColumns: 1200, rxColumns: 1200, taps: 20, symbolRateHz: 14_000, slotSymbols: 7 }],
    ["wide", { users: 64, rxColumns: 64 * 1200 }],
    ["crowd", { users: 273, rxAntennas: 4, rxColumns: 3276, taps: 12, symbolRateHz: 28_000, slotSymbols: 14 }],
  ] as const)("%s has its sizes", (name, sizes) => expect(shapeOf(scenariosOf(name)[0])).toMatchObject(sizes));

  it.each([1, 100, 101, 1000])("keep 12 columns for each of %i users", (users) => {
    expect(shapeOf(withUsers(CELL, users)).widths).toEqual(Array(users).fill(12));
  });
});

describe("the measuring", () => {
  it("takes nearest-rank percentiles", () => {
    const values = Array.from({ length: 200 }, (_, i) => 200 - i);
    expect([percentile(values, 50), percentile(values, 99), percentile([7, 3, 5], 99)]).toEqual([100, 198, 7]);
  });

  it.each([0.2, 50, 30_000, 5e6])("sizes a round by time at %d symbols a second", async (rate) => {
    const { symbols, items } = await calibrate({ run: async () => rate, close() {} }, shapeOf(CELL), 0.4);
    expect((symbols * items) / Math.max(1, 0.4 * rate)).toBeCloseTo(1, 1);
  });

  it.each([
    [0, 1 / 250],
    [0, 1 / 7],
    [0.5, 1 / 4000],
    [0.8, 1 / 100],
    [1.2, 1 / 1000],
  ])("finds the users held in real time, with a fixed load of %d and %d for each", async (fixed, each) => {
    const factorOf = (users: number) => 1 / (fixed + each * users);
    const found = await searchUsers(100, factorOf(100), async (users) => factorOf(users));
    expect(found).toBeLessThanOrEqual(Math.max(0, (1 - fixed) / each));
    expect(found).toBeGreaterThanOrEqual(Math.floor((0.95 - fixed) / each));
  });

  it("takes ratios round by round, and reports a miss as a miss", () => {
    const row = (label: string, rounds: number[], workload = "cell", users = 100) =>
      ({ workload, label, rounds, users }) as BenchmarkRow;
    const targets = targetsOf([
      row("wasm", [90, 180, 400]),
      row("native", [10, 20, 20]),
      row("wasm, 2 threads", [180, 360, 400]),
      row("wasm", [120], "users", 100),
      row("wasm", [10], "users", 1000),
    ]);
    expect(targets.slice(0, 3)).toMatchObject([
      { value: 9, range: [9, 20], atLeast: 10, met: false },
      { value: 2, atLeast: 1.5, met: true },
      { value: 12, atMost: 11, met: false },
    ]);
  });
});

describe("runBenchmark", () => {
  it("gives each band its accuracy", async () => {
    const { rows } = await runBenchmark({ workloads: ["band"], backends: ["wasm"], secondsPerRow: 0.01 });
    // Hilly terrain in the time domain has 18.9, 19.8, 28.8, 34.0 and 41.6 dB, and leakage at 70 Hz has 44 dB.
    const withLeakage = (db: number) => -10 * Math.log10(10 ** (-db / 10) + 10 ** -4.4);
    const expected = [18.9, 19.8, 28.8, 34, 41.6, Number.POSITIVE_INFINITY].map(withLeakage);
    expect(rows.map((row) => row.band)).toEqual(["none", 0, 4, 16, 64, "full"]);
    for (const [i, row] of rows.entries()) expect(Math.abs(row.serDb - expected[i])).toBeLessThan(1.5);
  });

  it.each([{ workloads: ["cel"] }, { backends: "wasm" }, { secondsPerRow: 0 }, { seconds: 1 }, { threads: 0.5 }])(
    "refuses %j",
    async (options) => expect(runBenchmark(options as never)).rejects.toThrow(InputError),
  );
});

describe("latetap bench", () => {
  it("reports every column on every backend, as a table, JSON and SVG", () => {
    const backends = "wasm,webgpu,wasm-delay-line,webgpu-delay-line";
    const { status, stdout, stderr } = bench(`--workload cell --backend ${backends} --out results`);
    expect(status, stderr).toBe(0);
    const read = (name: string) => readFileSync(join(folder, "results", name), "utf8");
    const { rows, targets, adapter } = JSON.parse(read("bench.json"));
    expect(read("bench.txt")).toBe(stdout);
    expect(stdout).toContain(adapter.name);
    expect(stdout.includes("software")).toBe(adapter.software);
    expect(new Set(rows.map((row) => row.backend))).toEqual(new Set(backends.split(",")));
    for (const row of rows) {
      expect(read("bench.svg")).toContain(`>${row.label}<`);
      expect(row.realTimeFactor * 14_000).toBeCloseTo(row.symbolsPerSecond.median);
      expect(row.realTimeUsers).toBeGreaterThanOrEqual(0);
      expect(row.slotLatencyMs.p99).toBeGreaterThanOrEqual(row.slotLatencyMs.p50);
      // Band 16 has 34 dB. A delay line drops nothing, and differs only at the edges of symbols.
      if (row.domain === "grid") expect(Math.abs(row.serDb - 34)).toBeLessThan(1.5);
      else expect(row.serDb).toBeGreaterThan(50);
    }
    expect(targets.map((target) => target.atLeast)).toEqual([1.5, 10]);
  });

  it("measures peak memory in a subprocess, and leaves no files", () => {
    const { status, stdout, stderr } = bench("--workload memory --symbols 14 --json");
    expect(status, stderr).toBe(0);
    const { memory, targets } = JSON.parse(stdout);
    expect(memory).toMatchObject([
      { users: 100, symbols: 14 },
      { users: 100, symbols: 140 },
      { users: 1000, symbols: 14 },
    ]);
    // Node alone takes about 40 MB.
    for (const run of memory) expect(run.peakMegabytes).toBeGreaterThan(20);
    expect(targets[1].value).toBe(memory[1].peakMegabytes / memory[0].peakMegabytes);
    expect(readdirSync(folder).filter((name) => name.startsWith("latetap-bench"))).toEqual([]);
  });

  it("says what to install for a peer that was asked for", () => {
    const { status, stderr } = bench("--workload cell --backend native", { CC: join(folder, "no-compiler") });
    expect([status, stderr]).toEqual([1, expect.stringContaining("libfftw3-dev")]);
  });

  it("refuses an unknown workload, with the nearest name", () => {
    const { status, stderr } = bench("--workload cell,crowed");
    expect([status, stderr]).toEqual([2, expect.stringContaining('"crowd"')]);
  });
});
