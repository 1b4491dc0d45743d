export { runBenchmark } from "./run.js";
export type { BenchmarkOptions, BenchmarkReport, BenchmarkRow } from "./types.js";
