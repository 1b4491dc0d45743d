import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ROOT, workspace } from "../support/files.js";
import numpy from "../support/numpy-values.json";

const { latetap, ok, write, read } = workspace();

test("info lists the adapter, the presets and the profiles", () => {
  const { stdout } = ok("info");
  expect(stdout).toMatch(/^WebGPU adapter: (?!none)/m);
  // TS 36.211 and TS 38.101-1.
  expect(stdout).toMatch(/^lte-15 +1536 +900 +15 +23\.04 +120, 108 x 6$/m);
  expect(stdout).toMatch(/^nr-100-30 +4096 +3276 +30 +122\.88 +352, 288 x 13$/m);
  expect(stdout).toMatch(/^ETU +9 +5000 ns/m);
});

test("a scenario's late taps are those past the prefix", () => {
  const profile = { delaysSamples: [0, 9, 21.5], powersDb: [0, 0, 10 * Math.log10(2)] };
  write("late.json", { carrier: "lte-1.4", band: "none", users: [{ id: "far", count: 2, profile }] });
  const { stdout, stderr } = ok("info late.json");
  expect(stdout).toMatch(/^far +2 +\S+ +0 +3 +1 +50\.00$/m);
  expect(stdout).toMatch(/^far +2 +11198 +21\.50 +12\.50 +-3\.0$/m);
  expect(stdout).toMatch(
    /\(symbols, 1, 72\) in, \(symbols, 1, 144\) out.*\(symbols, 2, 1, 1, 3\).*Memory +[\d.]+ MiB/s,
  );
  expect(stdout).toMatch(/^none .*<- this scenario$/m);
  expect(stderr).toMatch(/^warning: .*late taps/);
});

test("the predicted accuracy is that of a time-domain delay line in NumPy, within 0.1 dB", () => {
  write("hills.json", { carrier: "lte-5", users: [{ profile: "COST259-HTx" }] });
  const { accuracy } = JSON.parse(ok("info hills.json --json").stdout);
  for (const { band, db } of numpy.hillyTerrainSignalToError) {
    const predicted = accuracy.find((entry: { band: unknown }) => entry.band === band);
    expect(Math.abs(predicted.serDb - db), `band ${band}`).toBeLessThan(0.1);
  }
});

test("a bad scenario exits 2 with its line", () => {
  write("typo.yaml", "carrier: lte-5\nusers:\n  - profile: EVAA\n");
  expect(latetap("info typo.yaml")).toMatchObject({ status: 2, stderr: expect.stringMatching(/line 3.*"EVA"/) });
});

test("info shows the plan for an accuracy, and warns where there is none", () => {
  const users = [{ profile: { delaysSamples: [0, 2, 40, 41], powersDb: [0, 0, 0, 0] }, dopplerHz: 300 }];
  write("plan.json", { carrier: "lte-1.4", accuracyDb: 80, users });
  const { stdout, stderr } = ok("info plan.json");
  const { plan } = JSON.parse(ok("info plan.json --json").stdout);
  expect(plan.predictedDb).toBeGreaterThan(80);
  expect(stdout).toContain(
    `80 dB asked; the worst user's predicted signal-to-error ratio is ${plan.predictedDb.toFixed(1)} dB`,
  );
  expect(stdout).toMatch(/^Plan +method clusters/m);
  expect(stderr).toBe("");
  write("prime.json", { carrier: { fftSize: 127, subcarriers: 72, cyclicPrefix: 9 }, accuracyDb: 80, users });
  for (const command of ["info prime.json", "run prime.json --symbols 40 --batch 4"])
    expect(ok(command).stderr.match(/warning: accuracyDb: 80 is out of reach/g)).toHaveLength(1);
});

test.each(readdirSync(join(ROOT, "examples")).filter((name) => name.endsWith(".yaml")))(
  "%s is described, with no warning",
  (name) => {
    expect(ok(["info", join(ROOT, "examples", name)])).toMatchObject({
      stdout: expect.stringMatching(/^Users +\d/m),
      stderr: "",
    });
  },
);

test("info does not call a channel exact that the filter gives otherwise", () => {
  write("wifi.json", { carrier: "wifi-20", band: "full", users: [{ profile: "TDL-A", delaySpreadNs: 50 }] });
  const { stdout } = ok("info wifi.json");
  expect(stdout).toMatch(/^full .* 3\d\.\d +<- this scenario/m);
  expect(stdout).not.toContain("exact");
});

test("--svg draws the taps about the prefix, and the response", () => {
  write("two.json", { carrier: "lte-5", users: [{ profile: "ETU" }, { id: "near", profile: "awgn", gainDb: -4.5 }] });
  ok("info two.json --svg etu.svg");
  // ETU's last tap has -7 dB, of a total of 8.06 dB.
  expect(read("etu.svg").toString()).toMatch(/3\.12 % of the power comes after .* 4\.69 µs.*Late.*Response of user 0/s);
  ok("info two.json --svg near.svg --user 1");
  const svg = read("near.svg").toString();
  const fills = (tag: string) =>
    [...svg.matchAll(new RegExp(`<${tag} [^>]*fill="(rgb[^"]*)"`, "g"))].map(([, fill]) => fill);
  // The bar has a colour for each decibel from -20.
  expect(fills("path")).toEqual([fills("rect")[15]]);
});
