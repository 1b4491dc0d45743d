import { openDelayLine } from "./delay-line.js";
import { type Feed, openGrid } from "./grid.js";
import { type Contestant, WORKLOADS, type WorkloadName } from "./types.js";

type Engine = { backend: "wasm" | "webgpu"; device?: GPUDevice };

function grid(
  { backend, device }: Engine,
  variant: string,
  workloads: readonly WorkloadName[],
  { threads, ...feed }: Feed & { threads?: number } = {},
): Contestant {
  return {
    backend,
    label: variant ? `${backend}, ${variant}` : backend,
    domain: "grid",
    workloads,
    reallocates: feed.reallocate,
    open: (scenario) => openGrid(scenario, { backend, device, threads }, feed),
  };
}

function delayLine(engine: Engine): Contestant {
  const name = `${engine.backend}-delay-line`;
  return {
    backend: name,
    label: name,
    domain: "time",
    workloads: ["cell", "wide", "crowd", "users"],
    open: (scenario) => openDelayLine(scenario, engine),
  };
}

/** Our own implementations. The targets find rows by these labels. One `device` serves all, so shaders compile once. */
export function ownContestants(threads: number, device?: GPUDevice): Contestant[] {
  const wasm: Engine = { backend: "wasm" };
  const webgpu: Engine = { backend: "webgpu", device };
  const threaded = [...new Set([2, threads])].filter((count) => count > 1);
  return [
    grid(wasm, "", WORKLOADS),
    grid(wasm, "with out", ["wide"], { reuse: true }),
    grid(wasm, "reallocating", ["slots"], { reallocate: true }),
    ...threaded.map((count) => grid(wasm, `${count} threads`, ["cell", "wide", "crowd"], { threads: count })),
    grid(webgpu, "", WORKLOADS),
    grid(webgpu, "reallocating", ["slots"], { reallocate: true }),
    delayLine(webgpu),
    delayLine(wasm),
  ];
}
