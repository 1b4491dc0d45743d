// Counts what the shaders do for one symbol of `cell`, by method. Counts are the same on any adapter, software or not.
// Usage: node bench/gpu-counts.mjs, in a built checkout.
import { requestDevice } from "../dist/backends/webgpu/device.js";
import { Queue } from "../dist/backends/webgpu/queue.js";
import { ACCURACY_DB, CELL, withAccuracy } from "../dist/bench/workloads.js";
import { createEmulatorBy } from "../dist/emulator/emulator.js";
import { formatCount, formatTable } from "../dist/plot/text.js";

const SYMBOLS = 14;
/** The real multiplications in each function of shaders/common.wgsl that does complex arithmetic. */
const MULTIPLICATIONS = { product: 4, times: 16, scaled: 16, phasor: 13 };
/** The counter takes the binding of the trees and the kept polynomials, which one batch of `cell` does not read. */
const TREES = "var<storage, read_write> trees: array<f32>;";
const COUNTER = `var<storage, read_write> counter: atomic<u32>;
var<private> trees: array<f32, 4>;
fn countedWeight(at: i32) -> f32 { atomicAdd(&counter, 2u); return tableFloat(at); }`;

function withCounter(code) {
  let counting = code.replace(TREES, COUNTER).replaceAll("* tableFloat(", "* countedWeight(");
  for (const [name, count] of Object.entries(MULTIPLICATIONS)) {
    const opening = new RegExp(`^fn ${name}\\(.*\\{$`, "m");
    if (!opening.test(counting)) throw new Error(`The shaders have no function ${name} to count.`);
    counting = counting.replace(opening, `$& atomicAdd(&counter, ${count}u);`);
  }
  return counting;
}

const device = await requestDevice(false);
const createShaderModule = device.createShaderModule.bind(device);
device.createShaderModule = ({ label, code }) => createShaderModule({ label, code: withCounter(code) });

const submissions = [];
const { run } = Queue.prototype;
Queue.prototype.run = function (submission) {
  const counter = { buffer: "trees", atBytes: 0, values: new Float32Array(1) };
  const count = new Uint32Array(1);
  const read = {
    buffer: "trees",
    atBytes: 0,
    floats: 1,
    take: (values) => count.set(new Uint32Array(values.slice().buffer)),
  };
  submissions.push({ ...submission, count });
  const { uploads, downloads } = submission;
  return run.call(this, { ...submission, uploads: [...uploads, counter], downloads: [...downloads, read] });
};

const total = (values) => values.reduce((sum, value) => sum + value, 0);

async function countsOf(method, scenario, ownKernel) {
  const emulator = await createEmulatorBy(method, scenario, { backend: "webgpu", device });
  await emulator.process(new Float32Array(SYMBOLS * emulator.layout.txFloats));
  emulator.destroy();
  const [submission, ...more] = submissions.splice(0);
  if (more.length > 0) throw new Error(`${SYMBOLS} symbols by ${method} took more than one batch.`);
  const { dispatches, count, bytes, batch, uploads, downloads, tables, quadTables } = submission;
  if (!dispatches.some(({ kernel }) => kernel === ownKernel)) throw new Error(`The planner did not take ${method}.`);
  const transferred = [
    batch.length,
    ...uploads.map(({ values }) => values.length),
    ...downloads.map(({ floats }) => floats),
  ];
  return {
    "dispatches, for a batch": dispatches.length,
    "workgroups, for a symbol": total(dispatches.map(({ workgroups }) => workgroups)) / SYMBOLS,
    "real multiplications, for a symbol": count[0] / SYMBOLS,
    "bytes of working buffers, for a symbol": total(Object.values(bytes)) / SYMBOLS,
    "bytes to and from the host, for a symbol": (4 * total(transferred)) / SYMBOLS,
    "bytes of tables, once": tables.byteLength + quadTables.byteLength,
  };
}

const clusters = await countsOf("clusters", withAccuracy(CELL, ACCURACY_DB), "clusters.receive");
const taps = await countsOf("taps", { ...CELL, band: "full", ici: true }, "grid.receiveByTaps");
const rows = Object.keys(clusters).map((name) => [name, formatCount(clusters[name]), formatCount(taps[name])]);
console.log(formatTable([["count", "clusters", "taps"], ...rows], [0]));
device.destroy();
