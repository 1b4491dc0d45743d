export * from "./analysis/index.js";
export * from "./bench/index.js";
export { InputError } from "./errors.js";
export { createFilter } from "./filter/filter.js";
export type { Layout } from "./model/layout.js";
export * from "./ofdm/index.js";
export * from "./scenario/parse.js";
export type { Band, CarrierSpec, CustomProfile, Direction, Scenario, UserGroup } from "./scenario/types.js";
export { createEmulator } from "./stream/emulator.js";
export type {
  AdapterSummary,
  BackendName,
  Block,
  Emulator,
  EmulatorOptions,
  Filter,
  FilterOptions,
  ProcessOptions,
  StreamItem,
  StreamOptions,
  StreamStats,
} from "./stream/types.js";
