import { openDelayLine } from "./delay-line.js";
import { type ItemOptions, openGrid } from "./grid.js";
import { type BackendChoice, type Implementation, WORKLOADS, type WorkloadName } from "./types.js";

function grid(
  { backend, device }: BackendChoice,
  variant: string,
  workloads: readonly WorkloadName[],
  { threads, ...itemOptions }: ItemOptions & { threads?: number } = {},
): Implementation {
  return {
    backend,
    label: variant ? `${backend}, ${variant}` : backend,
    domain: "grid",
    workloads,
    reallocates: itemOptions.reallocate,
    open: (scenario) => openGrid(scenario, { backend, device, threads }, itemOptions),
  };
}

function delayLine(choice: BackendChoice): Implementation {
  const name = `${choice.backend}-delay-line`;
  return {
    backend: name,
    label: name,
    domain: "time",
    workloads: ["cell", "wide", "crowd", "users"],
    open: (scenario) => openDelayLine(scenario, choice),
  };
}

/** Our own implementations. The targets find rows by these labels. One `device` serves all, so shaders compile once. */
export function ownImplementations(threads: number, device?: GPUDevice): Implementation[] {
  const wasm: BackendChoice = { backend: "wasm" };
  const webgpu: BackendChoice = { backend: "webgpu", device };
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
