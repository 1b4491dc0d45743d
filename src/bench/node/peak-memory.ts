// Preloaded into a subprocess by the benchmark, to tell its peak memory in bytes on descriptor 3.
import { existsSync, readFileSync, writeSync } from "node:fs";

const STATUS = "/proc/self/status";

process.on("exit", () => {
  // On Linux maxRSS starts from the parent's, which is larger than what we measure.
  const own = existsSync(STATUS) ? /VmHWM:\s*(\d+)/.exec(readFileSync(STATUS, "utf8"))?.[1] : undefined;
  writeSync(3, String(1024 * Number(own ?? process.resourceUsage().maxRSS)));
});
