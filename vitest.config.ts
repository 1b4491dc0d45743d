import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    // Dawn is not safe in worker threads.
    pool: "forks",
    // Generous, because shaders may run on a software adapter. No test measures speed.
    testTimeout: 300_000,
    hookTimeout: 300_000,
  },
});
