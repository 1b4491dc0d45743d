import { expect, test } from "vitest";
import { sigmfMeta } from "../support/containers.js";
import { workspace } from "../support/files.js";
import { seeded } from "../support/signals.js";

const { ok, write, read, json, npy } = workspace();
const [START, COUNT] = ["core:sample_start", "core:sample_count"];
// Ten symbols of 160 samples, at 1.92 MS/s.
const carrier = { preset: "lte-1.4", cyclicPrefix: "extended" };
write("awgn.json", { carrier, users: [{ profile: "awgn" }] });
write("car.json", { carrier, accuracyDb: 60, users: [{ profile: "flat", speedKmh: 120 }] });
write("in.sigmf-data", seeded(1).qpsk(2 * 1600));
const record = (global: object, rest: object) => sigmfMeta({ "core:sample_rate": 1.92e6, ...global }, rest).toString();
const spans = (list: Record<string, unknown>[]) => list.map((each) => [each["core:label"], each[START], each[COUNT]]);

test("indices past 2^53 come through to the digit", () => {
  const captures = [{ [START]: "52000000000000001", "core:global_index": "55488000000000017" }];
  const text = record(
    { "core:offset": "52000000000000001" },
    { captures, annotations: [{ [START]: "52000000000000004" }] },
  );
  write("in.sigmf-meta", text.replace(/"(\d{17})"/g, "$1"));
  ok("filter awgn.json -i in -o out.sigmf-meta");
  expect(
    read("out.sigmf-meta")
      .toString()
      .match(/(?<=: )\d{17}/g),
  ).toEqual(["52000000000000001", "52000000000000001", "55488000000000017", "52000000000000004"]);
  ok("demodulate awgn.json -i in --offset 160 -o out.sigmf-meta");
  expect(read("out.sigmf-meta").toString()).toContain('"core:global_index": 55488000000000177');
});

test("no index lies below core:offset, and the first release's output is read as it was meant", () => {
  const annotations = [{ [START]: 5200, [COUNT]: 10 }];
  for (const [global, captures] of [
    [{}, []],
    [{ "latetap:version": "0.1.0" }, [{ [START]: 0 }]],
  ]) {
    write("in.sigmf-meta", record({ "core:offset": 5000, ...global }, { captures, annotations }));
    ok("filter awgn.json -i in -o out.sigmf-meta");
    expect(json("out.sigmf-meta")).toMatchObject({
      global: { "core:offset": 5000 },
      captures: [{ [START]: 5000 }],
      annotations,
    });
  }
});

test("metadata describes the samples that are kept, through a grid and back", () => {
  const captures = [0, 100, 800, 1500].map((start, i) => ({
    [START]: start,
    "core:label": i,
    "core:datetime": "2026-01-01T23:59:59.9999Z",
  }));
  const annotations = [
    [0, 50],
    [200, 200],
    [700, 900],
    [1500, 10],
  ].map(([start, count], i) => ({ [START]: start, [COUNT]: count, "core:label": i }));
  write("in.sigmf-meta", record({}, { captures, annotations }));
  ok("filter awgn.json -i in --samples 750 -o cut.sigmf-meta");
  expect(spans(json("cut.sigmf-meta").captures)).toEqual([
    [0, 0, undefined],
    [1, 100, undefined],
  ]);
  expect(spans(json("cut.sigmf-meta").annotations)).toEqual([
    [0, 0, 50],
    [1, 200, 200],
    [2, 700, 50],
  ]);

  ok("demodulate awgn.json -i in --offset 340 --symbols 5 -o grid.sigmf-meta");
  ok("run awgn.json -i grid -o rx.sigmf-meta");
  ok("modulate awgn.json -i rx -o back.sigmf-meta");
  const back = json("back.sigmf-meta");
  expect(spans(back.annotations)).toEqual([
    [1, 0, 160],
    [2, 320, 480],
  ]);
  // The first lost 240 samples. The second moved back by 140, to the start of its symbol.
  expect(back.captures).toEqual([
    { [START]: 0, "core:label": 1, "core:datetime": "2026-01-02T00:00:00.000025Z" },
    { [START]: 320, "core:label": 2, "core:datetime": "2026-01-01T23:59:59.999827083Z" },
  ]);
});

test("a recording's frequency serves speedKmh, and any other in use gets a warning", () => {
  const at = (...hertz: number[]) =>
    write(
      "in.sigmf-meta",
      record({}, { captures: hertz.map((hz, i) => ({ [START]: 800 * i, "core:frequency": hz })) }),
    );
  at(7e8);
  expect(ok("run car.json -i in -o a.npy").stderr).toBe("");
  expect(ok("run car.json -i in -o b.npy --set carrier.frequencyHz=7e8").stderr).toBe("");
  expect(npy("a.npy")).toEqual(npy("b.npy"));
  for (const command of ["run", "filter"]) {
    at(7e8);
    expect(ok(`${command} car.json -i in -o b.npy --set carrier.frequencyHz=28e9`).stderr).toMatch(
      /700 MHz.*28000 MHz/,
    );
    at(9e8, 3.6e9);
    expect(ok(`${command} car.json -i in -o b.npy`).stderr).toMatch(/retuned to 3600 MHz at sample 800/);
    expect(ok(`${command} awgn.json -i in -o b.npy`).stderr).toBe("");
  }
});
