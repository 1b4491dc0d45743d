import { once } from "node:events";
import { describe, expect, test } from "vitest";
import { csvRows } from "../support/csv.js";
import { workspace } from "../support/files.js";

const work = workspace();

describe("ber", () => {
  work.write("awgn.json", { carrier: "lte-5", snrDb: 3, users: [{ profile: "awgn" }] });
  work.write("mimo.json", { carrier: "lte-1.4", antennas: { rx: 2 }, users: [{ profile: "EVA", snrDb: 90 }] });
  const points = (line: string) => JSON.parse(work.ok(`ber ${line} --json`).stdout).points;

  test("sweeps the SNR, and gives the same points as a table, JSON, CSV and SVG", () => {
    const sweep = "awgn.json --snr -3:3:3,6 --qam qpsk --symbols 301";
    const found = points(`${sweep} --csv ber.csv --svg ber.svg`);
    // Q(sqrt(SNR)).
    for (const [i, expected] of [0.2395, 0.1587, 0.0789, 0.023].entries()) {
      expect(found[i]).toMatchObject({ snrDb: 3 * i - 3, symbols: 301, bits: 301 * 600 });
      expect(Math.abs(found[i].ber / expected - 1)).toBeLessThan(0.05);
    }
    expect(csvRows(work.read("ber.csv"))).toEqual(found);
    expect(work.read("ber.svg").toString()).toContain("QPSK, one-tap receiver");
    expect(work.ok(`ber ${sweep}`).stdout).toContain(found[3].ber.toExponential(2));
  });

  test("takes the scenario's SNR and 16-QAM by default, follows --seed, and stops at --errors", () => {
    const [point] = points("awgn.json --errors 100");
    expect(point).toMatchObject({ snrDb: 3, symbols: 40, bits: 40 * 1200 });
    expect(points("awgn.json --errors 100 --seed 2")[0].bitErrors).not.toBe(point.bitErrors);
  });

  test("sweeps on webgpu as on wasm, and exits by itself", () => {
    const [wasm, webgpu] = ["wasm", "webgpu"].map((backend) =>
      JSON.parse(work.ok(`ber awgn.json --snr 0,6 --symbols 20 --backend ${backend} --json`).stdout),
    );
    expect(webgpu.backend).toBe("webgpu");
    expect(webgpu.points).toMatchObject(wasm.points.map(({ ber }) => ({ ber: expect.closeTo(ber, 3) })));
  });

  test("puts several scenarios and receivers on one plot, each as it is alone", () => {
    work.write("late.json", { carrier: "lte-1.4", users: [{ profile: "COST259-HTx" }] });
    const options = "--snr 10,30 --symbols 16";
    const line = `ber awgn.json late.json --receiver one-tap,banded --passes 2 ${options} --svg all.svg --csv all.csv --json`;
    const { curves } = JSON.parse(work.ok(line).stdout);
    expect(curves[3]).toMatchObject({
      scenario: "late.json",
      points: points(`late.json --receiver banded --passes 2 ${options}`),
    });
    expect(
      work
        .read("all.svg")
        .toString()
        .match(/\w+\.json, [\w-]+/g),
    ).toEqual(["awgn.json, one-tap", "awgn.json, banded", "late.json, one-tap", "late.json, banded"]);
    expect(work.read("all.csv").toString()).toMatch(/^scenario,receiver,snrDb.*\n(.+\n){8}$/);
  });

  test("keeps its finished points on Ctrl-C", async () => {
    const { child, ended } = work.start("ber awgn.json --snr 0,3,60 --errors 100 --symbols 1e9 --csv part.csv");
    // Progress shows only once the last point, which has no errors to count, has run for a while.
    await once(child.stderr, "data");
    child.kill("SIGINT");
    expect(await ended).toMatchObject({ signal: "SIGINT", stderr: expect.stringContaining("2 points finished") });
    expect(csvRows(work.read("part.csv"))).toEqual(points("awgn.json --snr 0,3 --errors 100"));
  });

  test("says when the sweep replaces a group's own SNR", () => {
    const { stdout, stderr } = work.ok("ber mimo.json --snr 0 --symbols 40 --json");
    expect(stderr).toContain("users[0].snrDb");
    expect(JSON.parse(stdout).points[0].ber).toBeGreaterThan(0.1);
  });

  test.each([
    ["mimo.json --receiver banded", /banded receiver takes single-antenna links/],
    ["awgn.json --receiver bandit", /"banded"/],
    ["awgn.json --snr 10:5:0", /FROM:STEP:TO/],
    ["awgn.json --snr 0:0:10", /FROM:STEP:TO/],
    ["awgn.json --snr 0:1e-6:10", /at most 1000 points/],
    ["awgn.json --svg x.png", /SVG, not PNG/],
    ["awgn.json --qam 32", /4, 16, 64/],
    ["awgn.json --svg awgn.json", /overwrite the input/],
    ["awgn.json --svg kept.csv", /two outputs/],
  ])("refuses %s and leaves an earlier file alone", (line, message) => {
    work.write("kept.csv", "earlier");
    const { status, stderr } = work.latetap(`ber ${line} --csv kept.csv`);
    expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
    expect(work.read("kept.csv").toString()).toBe("earlier");
  });
});
