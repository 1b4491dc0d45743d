// Rows that compare one build of latetap with another, and that only Node can run.
import type { measureErrorRates } from "../../analysis/error-rates.js";
import type { createEmulator } from "../../emulator/emulator.js";
import { loadNullDevice } from "../../platform/gpu.js";
import { type ItemOptions, openGrid } from "../grid.js";
import type { Implementation, WorkloadName } from "../types.js";

export interface Build {
  createEmulator: typeof createEmulator;
  measureErrorRates: typeof measureErrorRates;
}

const labelOf = (...parts: string[]): string => parts.filter(Boolean).join(", ");

/** The most that the host could feed to any GPU: Dawn's Null backend checks and copies, but runs no shader. */
export function hostCeilings({ createEmulator }: Build, owner = ""): Implementation[] {
  const row = (
    variant: string,
    workloads: WorkloadName[],
    options: ItemOptions = {},
    accuracyDb?: number,
  ): Implementation => ({
    backend: "null",
    label: labelOf(owner, "host ceiling", variant),
    domain: "grid",
    workloads,
    speedOnly: true,
    accuracyDb,
    open: async (scenario) =>
      openGrid(scenario, { backend: "webgpu", device: await loadNullDevice() }, options, createEmulator),
  });
  const common = [row("", ["cell", "wide", "crowd", "slots"]), row("supplied gains", ["cell"], { supplyGains: true })];
  // Another build may not know accuracyDb.
  return owner ? common : [...common, row("60 dB", ["cell", "crowd"], {}, 60)];
}

/** Symbols counted a second, with the one-tap receiver. */
export function errorRateRow({ measureErrorRates }: Build, owner = "wasm"): Implementation {
  return {
    backend: "wasm",
    label: labelOf(owner, "ber"),
    domain: "grid",
    workloads: ["cell"],
    speedOnly: true,
    open: async (scenario) => ({
      async run(symbols, items) {
        const startMs = performance.now();
        await measureErrorRates(scenario, { backend: "wasm", symbols: symbols * items });
        return (1000 * symbols * items) / (performance.now() - startMs);
      },
      close() {},
    }),
  };
}
