import { openGrid } from "./grid.js";
import { type Contestant, WORKLOADS } from "./types.js";

/** Our own implementations. The targets find rows by these labels. */
export function ownContestants(threads: number): Contestant[] {
  const threaded = [...new Set([2, threads])].filter((count) => count > 1);
  const grid = (backend: "wasm" | "webgpu"): Contestant => ({
    backend,
    label: backend,
    domain: "grid",
    workloads: WORKLOADS,
    open: (scenario) => openGrid(scenario, { backend }),
  });
  return [
    grid("wasm"),
    {
      ...grid("wasm"),
      label: "wasm, with out",
      workloads: ["wide"],
      open: (scenario) => openGrid(scenario, { backend: "wasm" }, true),
    },
    ...threaded.map(
      (count): Contestant => ({
        ...grid("wasm"),
        label: `wasm, ${count} threads`,
        workloads: ["cell", "wide", "crowd"],
        open: (scenario) => openGrid(scenario, { backend: "wasm", threads: count }),
      }),
    ),
    grid("webgpu"),
  ];
}
