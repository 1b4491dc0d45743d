import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, readdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { isLoopback } from "../../src/radio/addresses.js";
import { readLinkFile } from "../../src/radio/link-file.js";
import { ROOT, workspace } from "../support/files.js";
import { addressesFor, startAir } from "../support/radios.js";

const space = workspace();
const at = (port: number) => ({ from: `tcp://127.0.0.1:${port}`, to: `tcp://127.0.0.1:${port + 1}` });
const downlink = { users: [{ profile: "EPA" }] };
const link = { sampleRateHz: 5.76e6, base: at(2000), radios: [at(2100)], downlink };

it.each([
  [{ sampleRateHz: undefined }, /sampleRateHz: is missing.*base_srate/],
  [{ downlink: { ...downlink, carrier: "lte-5" } }, /7680000 Hz.*5760000 Hz/],
  [{ downlink: undefined }, /carries nothing/],
  [{ uplink: downlink, radios: [at(2000)] }, /2000 is given twice/],
  [{ base: { from: "2000" } }, /base.from: "2000" is not an address/],
  [{ base: { from: "tcp://*:2000" } }, /cannot be connected to/],
  [{ downlink: { ...downlink, antennas: { tx: 2 } } }, /2 x 1, but the link has addresses for 1 x 1/],
  [{ uplink: { users: [{ profile: "EPA", snrDb: 3 }] } }, /snrDb/],
  [{ uplink: { seed: 9 }, reciprocal: true }, /9 is not the downlink's/],
  [{ uplink: { users: [{ profile: "EVA" }] }, reciprocal: true }, /fades otherwise/],
  [{ uplink: "absent.yaml" }, /absent.yaml/],
])("refuses %j", async (edit, message) => {
  await expect(readLinkFile(space.write("bad.json", { ...link, ...edit }))).rejects.toThrow(message);
});

it("reads the example links", async () => {
  const { stations, downlink, uplink } = await readLinkFile(join(ROOT, "examples/radio/srsran.yaml"));
  expect([stations.length, downlink?.users, uplink?.direction]).toEqual([3, 2, "uplink"]);
});

it("knows which addresses are loopback", () => {
  const hosts = ["127.0.0.1", "127.8.0.1", "[::1]", "*", "0.0.0.0", "192.0.2.1", "127.0.0.1.example.com"];
  expect(hosts.filter((host) => isLoopback(`tcp://${host}:2000`))).toEqual(hosts.slice(0, 3));
});

it("names a port that is taken", async () => {
  const [base, radio] = await addressesFor(2);
  await startAir(space, { base, radios: [radio], downlink });
  const { status, stderr } = space.latetap("radio link.json --backend wasm");
  expect([status === 0, stderr]).toEqual([false, expect.stringContaining(`${radio.to} cannot be bound for radio 0`)]);
});

it("says how to get zeromq where it is not installed", () => {
  for (const name of ["dist", "package.json"])
    cpSync(join(ROOT, name), space.path(`bare/${name}`), { recursive: true });
  mkdirSync(space.path("bare/node_modules"));
  for (const name of readdirSync(join(ROOT, "node_modules")).filter((each) => each !== "zeromq")) {
    symlinkSync(join(ROOT, "node_modules", name), space.path(`bare/node_modules/${name}`));
  }
  const { status, stderr } = spawnSync(process.execPath, [
    space.path("bare/dist/cli/main.js"),
    "radio",
    space.write("good.json", link),
  ]);
  expect([status, stderr.toString()]).toEqual([
    1,
    expect.stringMatching(/optional package zeromq.*npm install zeromq/),
  ]);
});
