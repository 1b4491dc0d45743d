import { openDelayLine } from "./delay-line.js";
import { type Feed, openGrid } from "./grid.js";
import { type Contestant, WORKLOADS, type WorkloadName } from "./types.js";

type Backend = "wasm" | "webgpu";

function grid(
  backend: Backend,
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
    open: (scenario) => openGrid(scenario, { backend, threads }, feed),
  };
}

function delayLine(backend: Backend): Contestant {
  const name = `${backend}-delay-line`;
  return {
    backend: name,
    label: name,
    domain: "time",
    workloads: ["cell", "wide", "crowd", "users"],
    open: (scenario) => openDelayLine(scenario, backend),
  };
}

/** Our own implementations. The targets find rows by these labels. */
export function ownContestants(threads: number): Contestant[] {
  const threaded = [...new Set([2, threads])].filter((count) => count > 1);
  return [
    grid("wasm", "", WORKLOADS),
    grid("wasm", "with out", ["wide"], { reuse: true }),
    grid("wasm", "reallocating", ["slots"], { reallocate: true }),
    ...threaded.map((count) => grid("wasm", `${count} threads`, ["cell", "wide", "crowd"], { threads: count })),
    grid("webgpu", "", WORKLOADS),
    grid("webgpu", "reallocating", ["slots"], { reallocate: true }),
    delayLine("webgpu"),
    delayLine("wasm"),
  ];
}
