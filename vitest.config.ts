import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    // Dawn is not safe in worker threads.
    pool: "forks",
    // Many tests wait for a child process, so even two cores take two files at once.
    maxWorkers: Math.max(2, availableParallelism() - 1),
    // Generous, because shaders may run on a software adapter. No test measures speed.
    testTimeout: 300_000,
    hookTimeout: 300_000,
  },
});
