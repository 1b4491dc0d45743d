import { createHash } from "node:crypto";
import { describe, expect, test } from "vitest";
import { withOutputs } from "../../src/io/bytes/output.js";
import { parseFormat } from "../../src/io/format.js";
import { openSink, type SinkOptions } from "../../src/io/sink.js";
import { sigmfMeta, tarBytes } from "../support/containers.js";
import { bytesOf, noNumpy, readAll, workspace } from "../support/files.js";
import { seeded } from "../support/signals.js";

const { path, read, write, json, python } = workspace();
const sha512 = (bytes: Uint8Array) => createHash("sha512").update(bytes).digest("hex");

async function save(name: string, values: Float32Array, options: Partial<SinkOptions> = {}) {
  const warnings: string[] = [];
  const usual = { isWaveform: true, rowShape: [], rows: undefined, provenance: { fields: {} } };
  await withOutputs([], async (outputs) => {
    const sink = await openSink(outputs, path(name), { ...usual, onWarning: (w) => warnings.push(w), ...options });
    await sink.write(values);
    await sink.finish();
  });
  return warnings;
}

const DATATYPES = ["c", "r"].flatMap((field) => [
  ...["i8", "u8"].map((kind) => field + kind),
  ...["f32", "f64", "i32", "i16", "u32", "u16"].flatMap((kind) => [`${field}${kind}_le`, `${field}${kind}_be`]),
]);

/** Components of -1 to 1 as a datatype's bytes, through DataView. */
function stored(datatype: string, components: number[]) {
  const [, kind, bits] = /^.([fiu])(\d+)/.exec(datatype) as string[];
  const view = new DataView(new ArrayBuffer((components.length * Number(bits)) / 8));
  const setter = `set${{ f: "Float", i: "Int", u: "Uint" }[kind]}${bits}` as "setInt16";
  for (const [i, value] of components.entries()) {
    const level = kind === "f" ? value : (value + (kind === "u" ? 1 : 0)) * 2 ** (Number(bits) - 1);
    view[setter]((i * Number(bits)) / 8, level, !datatype.endsWith("_be"));
  }
  return bytesOf(view);
}

test.each(DATATYPES)("SigMF %s reads and writes the specified bytes", async (datatype) => {
  const components = [-1, 0.5, 0, 127 / 128, -0.25, 1 / 128];
  const values = Float32Array.from(datatype[0] === "c" ? components : components.flatMap((value) => [value, 0]));
  write("in.sigmf-data", stored(datatype, components));
  expect((await readAll(write("in.sigmf-meta", sigmfMeta({ "core:datatype": datatype })))).values).toEqual(values);

  await save("out.sigmf-meta", values, { format: parseFormat(datatype) });
  expect(read("out.sigmf-data")).toEqual(stored(datatype, components));
  expect(json("out.sigmf-meta").global).toMatchObject({
    "core:datatype": datatype,
    "core:sha512": sha512(read("out.sigmf-data")),
  });
});

test.each([
  ["cf32 fc32 cfile CF32 complex", "cf32_le"],
  ["ci16 cs16 sc16 complex32s", "ci16_le"],
  ["ci8 cs8 complex16s", "ci8"],
  ["cu8 complex16u", "cu8"],
])("raw %s is %s", async (extensions, datatype) => {
  for (const extension of extensions.split(" ")) {
    const { values } = await readAll(write(`raw.${extension}`, stored(datatype, [-1, 0.5, 0.25, 0])));
    expect([...values]).toEqual([-1, 0.5, 0.25, 0]);
  }
});

test("clipping and a partial last sample are reported", async () => {
  expect(await save("loud.ci16", Float32Array.of(2, -3, 0.5, 1))).toEqual([expect.stringMatching(/^3 .*clipped/)]);
  expect(read("loud.ci16")).toEqual(bytesOf(Int16Array.of(32767, -32768, 16384, 32767)));
  const { values, warnings } = await readAll(write("cut.cf32", Buffer.alloc(11)));
  expect([values.length, warnings]).toEqual([2, [expect.stringMatching(/partial sample \(3 of 8 bytes\)/)]]);
});

test("rounding is reported where it loses the signal, or passes the noise", async () => {
  const at = (rms: number) =>
    seeded(5)
      .qpsk(4000)
      .map((value, i) => value * rms * Math.SQRT2 * Math.sin(i));
  expect(await save("lost.ci8", at(1e-3))).toEqual([expect.stringMatching(/rounding to ci8.* only 0\.0 dB below/)]);
  // The error is a sixth of a squared level: 1e-5.
  expect(await save("fine.ci8", at(0.3), { noiseVariance: 2e-5 })).toEqual([]);
  expect(await save("fine.ci8", at(0.3), { noiseVariance: 5e-6 })).toEqual([
    expect.stringMatching(/39\.\d dB.*above the noise/),
  ]);
  expect(await save("silent.ci8", at(0))).toEqual([]);
});

describe("SigMF", () => {
  const values = seeded(2).gaussian(24);
  const data = bytesOf(values);

  test("either file of a pair, or its stem, names the recording", async () => {
    write("pair.sigmf-data", data);
    write("pair.sigmf-meta", sigmfMeta({ "core:num_channels": 3 }, { captures: [{ "core:frequency": 1e9 }] }));
    for (const name of ["pair.sigmf-data", "pair.sigmf-meta", "pair"]) {
      const sigmf = { channels: 3, frequencyHz: 1e9, captures: [{ "core:sample_start": 0 }] };
      expect(await readAll(path(name))).toMatchObject({ values, sigmf });
    }
  });

  test("a foreign file's headers and trailer are skipped, and are in its checksum", async () => {
    const junk = (length: number) => Buffer.alloc(length, 0xff);
    const file = Buffer.concat([junk(5), data.subarray(0, 32), junk(3), data.subarray(32), junk(7)]);
    write("foreign.bin", file);
    const global = { "core:dataset": "foreign.bin", "core:trailing_bytes": 7, "core:sha512": sha512(file) };
    const captures = [
      { "core:sample_start": 0, "core:header_bytes": 5 },
      { "core:sample_start": 2, "core:header_bytes": 3 },
    ];
    const meta = sigmfMeta({ ...global, "core:num_channels": 2 }, { captures });
    expect((await readAll(write("foreign.sigmf-meta", meta))).values).toEqual(values);
  });

  test("an archive of several recordings needs a name", async () => {
    const files = { "x/a.sigmf-meta": sigmfMeta(), "x/a.sigmf-data": Buffer.alloc(8), README: Buffer.from("hello") };
    const archive = write(
      "two.sigmf",
      tarBytes({ ...files, "y/z/b.sigmf-data": data, "y/z/b.sigmf-meta": sigmfMeta() }),
    );
    await expect(readAll(archive)).rejects.toThrow(/"a", "b".*two\.sigmf:a/);
    expect((await readAll(`${archive}:b`)).values).toEqual(values);
  });

  test.each([
    [{ "core:sha512": sha512(Buffer.from("other")) }, /checksum/],
    [{ "core:dataset": "../bad.sigmf-data" }, /outside its folder/],
    [{ "core:dataset": path("bad.sigmf-data") }, /outside its folder/],
    [{ "core:dataset": "gone.bin" }, /data file missing.*gone\.bin/],
    [{ "core:datatype": "cf24_le" }, /core:datatype is "cf24_le"/],
    [{ "core:sample_rate": -1 }, /core:sample_rate is -1/],
    [{ "core:extensions": [{ name: "warp", version: "1.0.0", optional: false }] }, /extension "warp"/],
    [{ "core:offset": 2 ** 63 }, /core:offset.*2\^63 - 1/],
    [{ "core:num_channels": 0 }, /core:num_channels is 0/],
    [{ "core:trailing_bytes": 1e12 }, /core:trailing_bytes/],
  ])("%j is refused", async (global, message) => {
    write("bad.sigmf-data", data);
    await expect(readAll(write("bad.sigmf-meta", sigmfMeta(global)))).rejects.toThrow(message);
  });

  test("labels in a legacy code page get a warning, and broken JSON its line", async () => {
    write("text.sigmf-data", data);
    const meta = sigmfMeta({ "core:author": "Zürich" }).toString();
    const readAs = (text: unknown) => readAll(write("text.sigmf-meta", text));
    expect((await readAs(meta)).warnings).toEqual([]);
    expect((await readAs(Buffer.from(meta, "latin1"))).warnings).toEqual([expect.stringMatching(/not UTF-8/)]);
    await expect(readAs('{\n"global": {},\n}')).rejects.toThrow(/not valid JSON.*line 3/);
  });

  test("a collection is refused by name", () =>
    expect(readAll(write("all.sigmf-collection", { collection: {} }))).rejects.toThrow(
      /SigMF collection.*\.sigmf-meta/,
    ));

  test("an archived name cannot leave its folder", async () => {
    const archive = tarBytes({ "../a.sigmf-meta": sigmfMeta(), "../a.sigmf-data": data });
    await expect(readAll(write("up.sigmf", archive))).rejects.toThrow(/outside its folder/);
  });

  test.skipIf(noNumpy)("archives agree with Python's tarfile both ways, with long names too", async () => {
    const name = `é${"long".repeat(30)}`;
    await save(`${name}.sigmf`, values, { rowShape: [2] });
    python(`
import tarfile, hashlib, json
with tarfile.open("${name}.sigmf") as ours:
    data, meta = (ours.extractfile(f"${name}/${name}.sigmf-{part}").read() for part in ("data", "meta"))
    assert data.hex() == "${data.toString("hex")}"
    assert json.loads(meta)["global"]["core:sha512"] == hashlib.sha512(data).hexdigest()
    for label, form in (("pax", tarfile.PAX_FORMAT), ("gnu", tarfile.GNU_FORMAT)):
        with tarfile.open(f"{label}.sigmf", "w", format=form) as theirs:
            for member in ours.getmembers(): theirs.addfile(member, ours.extractfile(member))`);
    for (const label of ["pax", "gnu"]) {
      expect(await readAll(path(`${label}.sigmf:${name}`))).toMatchObject({ values, sigmf: { channels: 2 } });
    }
  });
});
