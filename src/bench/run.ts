import { findAdapter, requestDevice } from "../backends/webgpu/device.js";
import { choice, fields, list, number, whole } from "../checks/values.js";
import { VERSION } from "../generated/version.js";
import { ownImplementations } from "./implementations.js";
import { measureRows, type RowSettings } from "./rows.js";
import { targetsOf } from "./targets.js";
import {
  BACKENDS,
  type BenchmarkOptions,
  type BenchmarkReport,
  type BenchmarkRow,
  type Implementation,
  WORKLOADS,
} from "./types.js";

const OPTION_KEYS = ["workloads", "backends", "secondsPerRow", "threads", "itemSymbols", "onProgress"];

function picked<Name extends string>(value: unknown, key: string, names: readonly Name[]): readonly Name[] {
  if (value === undefined) return names;
  if (Array.isArray(value) && value.length === 0) return [];
  return [...new Set(list(value, [key], 100).map((name, i) => choice(name, [key, i], names)))];
}

function rowSettings(
  { secondsPerRow = 2, itemSymbols, onProgress = () => {} }: BenchmarkOptions,
  targetsOnly: boolean,
): RowSettings {
  return {
    targetsOnly,
    secondsPerRow: number(secondsPerRow, ["secondsPerRow"], 0.01, 3600),
    itemSymbols: itemSymbols === undefined ? undefined : whole(itemSymbols, ["itemSymbols"], 1, 100_000),
    truths: new Map(),
    onProgress,
  };
}

const needsGpu = (backend: string): boolean => backend.startsWith("webgpu");

/** `runBenchmark`, with other programs beside ours. */
export async function runAgainst(
  peers: readonly Implementation[],
  options: BenchmarkOptions,
  targetsOnly = false,
): Promise<BenchmarkReport> {
  fields(options, [], OPTION_KEYS);
  const workloads = picked(options.workloads, "workloads", WORKLOADS);
  let backends: readonly string[] = picked(options.backends, "backends", BACKENDS);
  const settings = rowSettings(options, targetsOnly);
  const threads = whole(options.threads ?? 1, ["threads"], 1, 256);

  const notes: string[] = [];
  const { adapter, reason } = backends.some(needsGpu) ? await findAdapter() : {};
  if (reason !== undefined) {
    if (options.backends) throw new Error(`WebGPU was asked for, but cannot run. ${reason}`);
    notes.push(`WebGPU was left out. ${reason}`);
    backends = backends.filter((backend) => !needsGpu(backend));
  }
  if (adapter?.software) {
    notes.push("The adapter is software: its shaders run on the CPU, and its speed says nothing of a GPU's.");
  }

  const device = adapter && (await requestDevice(false));
  const implementations = [
    ...ownImplementations(threads, device).filter(({ backend }) => backends.includes(backend)),
    ...peers,
  ];
  const line = implementations.find(({ backend }) => backend === "webgpu-delay-line");
  const beyondCell = line?.workloads.some((name) => name !== "cell" && workloads.includes(name));
  if (line && beyondCell && adapter?.software && !options.backends) {
    line.workloads = ["cell"];
    notes.push("webgpu-delay-line runs only cell, as it takes seconds a symbol in software. Name it to run the rest.");
  }
  const rows: BenchmarkRow[] = [];
  try {
    for (const workload of workloads) {
      const chosen = implementations.filter((implementation) => implementation.workloads.includes(workload));
      if (chosen.length > 0) rows.push(...(await measureRows(workload, chosen, settings)));
      else notes.push(`${workload} was left out: none of the chosen backends runs it.`);
    }
  } finally {
    device?.destroy();
  }
  return { version: VERSION, adapter, secondsPerRow: settings.secondsPerRow, rows, targets: targetsOf(rows), notes };
}

/**
 * Measures GPU against CPU, and the grid against the time domain, on this machine. Each row's speed is the median of
 * five rounds, in which a workload's rows take turns. It keeps its thread busy, so a page should call it in a worker.
 *
 * @throws InputError (as a rejection) for a bad option, and Error where `backends` names WebGPU and it cannot run. By
 * default WebGPU is then left out, with a note.
 */
export function runBenchmark(options: BenchmarkOptions = {}): Promise<BenchmarkReport> {
  return runAgainst([], options);
}
