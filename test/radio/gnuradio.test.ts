import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, it } from "vitest";
import { parse } from "yaml";
import { floatsOf, pythonWith, ROOT, workspace } from "../support/files.js";
import { filterOnce } from "../support/filter.js";
import { addressesFor, startAir } from "../support/radios.js";
import { concat, seeded, serDb } from "../support/signals.js";

const space = workspace();
const python = pythonWith("gnuradio.zeromq");

it.skipIf(!python && process.env.CI !== "true")(
  "carries a GNU Radio flowgraph's samples, each in its place",
  async () => {
    const link = parse(readFileSync(join(ROOT, "examples/radio/gnuradio.yaml"), "utf8"));
    const [{ from, to }] = await addressesFor(1);
    await startAir(space, { ...link, base: { from }, radios: [{ to }] });
    const x = seeded(1).qpsk(2 * 300_000);
    const script = [
      join(ROOT, "examples/radio/flowgraph.py"),
      space.write("in.cf32", x),
      space.path("out.cf32"),
      from,
      to,
    ];
    await promisify(execFile)(python ?? "python3", script, {
      timeout: 120_000,
      env: { ...process.env, HOME: space.folder },
    });
    const faded = await filterOnce(link.downlink, { backend: "wasm", sampleRateHz: link.sampleRateHz }, x);
    const expected = concat([new Float32Array(30), faded]).subarray(0, x.length);
    expect(serDb(floatsOf(space.read("out.cf32")), expected)).toBeGreaterThan(110);
  },
);
