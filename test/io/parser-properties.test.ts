import { File, ready } from "h5wasm/node";
import { describe, expect, test } from "vitest";
import { stringify } from "yaml";
import { InputError } from "../../src/checks/errors.js";
import { parseDelayProfile } from "../../src/io/scenario/delay-profile.js";
import { parseScenario } from "../../src/scenario/parse.js";
import { matBytes, riffChunk, sigmfMeta, tarBytes, wavBytes, wavFormat, zipBytes } from "../support/containers.js";
import { bytesOf, npyBytes, readAll, workspace } from "../support/files.js";
import { type Random, seeded } from "../support/signals.js";

const work = workspace();
/** Gives the name to read, with any `:member`. */
const write = (name: string, content: unknown) => work.write(name.split(":")[0], content) && work.path(name);

await ready;

/** HDF5 behind MATLAB's 512 bytes of header. */
function mat73Bytes(shape: number[], fortran: Float32Array) {
  const file = new File(work.path("made.h5"), "w");
  const data = new Map(["real", "imag"].map((name, part) => [name, fortran.filter((_, i) => i % 2 === part)]));
  file.create_dataset({ name: "x", data, shape: shape.toReversed() }).create_attribute("MATLAB_class", "single");
  file.close();
  return Buffer.concat([
    Buffer.from(`${"MATLAB 7.3 MAT-file".padEnd(124)}\x00\x02IM`.padEnd(512, "\0")),
    work.read("made.h5"),
  ]);
}

/** A random array, and the same values with the first index fastest. */
function randomArray(random: Random) {
  const shape = Array.from({ length: random.whole(2, 4) }, () => random.whole(1, 5));
  const count = shape.reduce((all, length) => all * length);
  const values = random.gaussian(2 * count);
  const cIndex = (f: number) =>
    shape.reduce(([at, rest], length) => [at * length + (rest % length), Math.floor(rest / length)], [0, f])[0];
  const fortran = values.map((_, i) => values[2 * cIndex(i >> 1) + (i & 1)]);
  return { shape, values, fortran, planes: [0, 1].map((part) => fortran.filter((_, i) => i % 2 === part)) };
}

type Sample = ReturnType<typeof randomArray>;

const CAPTURES = { captures: [{ "core:sample_start": 0, "core:header_bytes": 0, "core:frequency": 1e9 }] };
const META = sigmfMeta({ "core:sample_rate": 1e6, "core:num_channels": 1, "core:offset": 0 }, CAPTURES);
const FILES: Record<string, (sample: Sample) => Buffer> = {
  "c.npy": ({ shape, values }) => npyBytes(shape, values),
  "fortran.npy": ({ shape, fortran }) => npyBytes(shape, fortran, "<c8", true),
  "stored.npz": ({ shape, fortran }) => zipBytes({ "x.npy": npyBytes(shape, fortran, "<c8", true) }, false),
  "deflated.npz": ({ shape, values }) => zipBytes({ "x.npy": npyBytes(shape, values) }, true),
  "v6.mat": ({ shape, planes }) => matBytes("x", shape, planes, false),
  "v7.mat": ({ shape, planes }) => matBytes("x", shape, planes, true),
  "struct.mat:w.x": ({ shape, planes }) => matBytes("w.x", shape, planes, false),
  "iq.wav": ({ values }) =>
    wavBytes([
      wavFormat(3, 2, 32, { extensible: true }),
      riffChunk("LIST", Buffer.from("odd")),
      riffChunk("data", bytesOf(values)),
    ]),
  "v73.mat": ({ shape, fortran }) => mat73Bytes(shape, fortran),
  "archive.sigmf": ({ values }) => tarBytes({ "r/r.sigmf-meta": META, "r/r.sigmf-data": bytesOf(values) }),
  "pair.sigmf-meta": ({ values }) => {
    write("pair.sigmf-data", values);
    return META;
  },
};

/** Cuts, overwrites, drops or repeats some bytes, most often in the header. */
function damage(whole: Buffer, random: Random) {
  const bytes = Buffer.from(whole);
  const at = random.whole(0, Math.min(bytes.length, random.pick([200, 700, Infinity])) - 1);
  const kind = random.whole(0, 5);
  if (kind === 0) return bytes.subarray(0, at);
  if (kind === 1) return Buffer.concat([bytes.subarray(0, at), bytes.subarray(Math.max(0, at + random.whole(-9, 9)))]);
  if (kind === 2) return bytes.fill(random.pick([0, 0x7f, 0xff]), at, Math.min(bytes.length, at + 4));
  bytes[at] = kind === 3 ? random.whole(0, 255) : random.pick([...Buffer.from(`0199-.,:;"'[]{}()&*#\n\t e`)]);
  return bytes;
}

/** Gives whether the damage was noticed. Anything but a result or an `InputError` fails the test. */
async function survives(read: () => unknown) {
  try {
    await read();
    return false;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    expect(error.message).not.toMatch(/\[object|Cannot read prop/);
    return true;
  }
}

describe.each(Object.entries(FILES))("%s", (name, make) => {
  test("random arrays come back exactly, in pieces of any size", async () => {
    const random = seeded(11);
    for (let trial = 0; trial < 20; trial++) {
      const sample = randomArray(random);
      const { values } = await readAll(write(name, make(sample)), { step: 2 * random.whole(1, 40) });
      expect(values).toEqual(sample.values);
    }
  });

  test("a truncated file is refused, or is still whole", async () => {
    const random = seeded(12);
    for (let trial = 0; trial < 60; trial++) {
      const sample = randomArray(random);
      const bytes = make(sample);
      const cut = write(name, bytes.subarray(0, random.whole(0, bytes.length - 1)));
      await survives(async () => expect((await readAll(cut)).values).toEqual(sample.values));
    }
  });

  test("damage gives a result or a clear error", async () => {
    const random = seeded(13);
    let noticed = 0;
    for (let trial = 0; trial < 300; trial++) {
      const file = write(name, damage(make(randomArray(random)), random));
      noticed += Number(await survives(() => readAll(file)));
    }
    expect(noticed).toBeGreaterThan(name === "v73.mat" ? 30 : 60);
  });
});

function randomTaps(random: Random) {
  const count = random.whole(1, 6);
  return {
    delaysNs: Array.from({ length: count }, () => random.whole(0, 40_000) / 4),
    powersDb: Array.from({ length: count }, () => random.whole(-300, 30) / 10),
  };
}

function randomScenario(random: Random) {
  const group = (_: unknown, i: number) => ({
    id: `${random.pick(["car", "é: #1", "no", "'"])}${i}`,
    count: random.whole(1, 4),
    allocation: random.pick(["all", "split", { start: 3, width: 12 }]),
    profile: random.pick(["EVA", randomTaps(random)]),
    dopplerHz: random.uniform() * 300,
  });
  const users = Array.from({ length: random.whole(1, 3) }, group);
  return { carrier: random.pick(["lte-5", { preset: "nr-10-30" }]), band: random.pick([0, 16, "full"]), users };
}

function randomCsv(random: Random) {
  const taps = randomTaps(random);
  const [delimiter, mark] = random.pick([",.", ";,", ";.", "\t,", "\t.", " ."]);
  const rows = taps.delaysNs.map((delay, l) => [delay, taps.powersDb[l]].map((x) => `${x}`.replace(".", mark)));
  const lines = [["Delay (ns)", "Power (dB)"], ...rows].map((cells) => cells.join(delimiter));
  return [taps, `${random.pick(["", "Route 7, east\n\n"])}${lines.join(random.pick(["\n", "\r\n"]))}`] as const;
}

function writtenAs(write: (scenario: object) => string) {
  return (random: Random) => {
    const scenario = randomScenario(random);
    return [scenario, write(scenario)] as const;
  };
}

describe.each([
  ["YAML", parseScenario, writtenAs((scenario) => stringify(scenario))],
  ["JSON", parseScenario, writtenAs((scenario) => JSON.stringify(scenario, null, "\t"))],
  ["CSV", parseDelayProfile, randomCsv],
])("%s text", (_, parse, make) => {
  test("random values come back exactly, in any encoding", () => {
    const random = seeded(14);
    for (let trial = 0; trial < 100; trial++) {
      const [value, text] = make(random);
      const bytes = Buffer.from(random.pick(["", "\uFEFF"]) + text, random.pick(["utf8", "utf16le"] as const));
      expect(parse(bytes), text).toEqual(value);
    }
  });

  test("damage gives a result or a clear error", async () => {
    const random = seeded(15);
    let noticed = 0;
    for (let trial = 0; trial < 600; trial++) {
      noticed += Number(await survives(() => parse(damage(Buffer.from(make(random)[1]), random))));
    }
    expect(noticed).toBeGreaterThan(150);
  });
});
