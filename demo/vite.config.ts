import { defineConfig } from "vite";

export default defineConfig({
  // Relative, so that the build works from any folder of a web host.
  base: "./",
  build: { outDir: "../dist/demo", emptyOutDir: true, target: "es2022" },
  worker: { format: "es" },
});
