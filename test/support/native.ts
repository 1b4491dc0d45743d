import { execFileSync, spawnSync } from "node:child_process";
import { join } from "node:path";
import { ROOT } from "./files.js";

const COMPILER = process.env.CC ?? "gcc";
/** Those that `latetap bench` builds with, so the code that is checked is the code that is timed. */
const FLAGS = ["-O3", "-march=native", "-ffast-math", "-lfftw3f", "-lm"];

const findsFftw = () =>
  spawnSync(COMPILER, ["-fsyntax-only", "-xc", "-"], { input: "#include <fftw3.h>\n" }).status === 0;

/** For `skipIf`. With CI=true nothing is skipped, so a missing compiler or FFTW fails. */
export const noFftw = process.env.CI !== "true" && !findsFftw();

/** Compiles bench/NAME.c into a folder. */
export function compileNative(name: string, folder: string) {
  const program = join(folder, name);
  execFileSync(COMPILER, [join(ROOT, "bench", `${name}.c`), "-o", program, ...FLAGS]);
  const run = (...args) => execFileSync(program, args.map(String), { encoding: "utf8", maxBuffer: 2 ** 26 });
  return {
    run,
    /** The arrays that the program prints through bench/dump.h after its speed, by name. */
    dump(...args) {
      const [, ...lines] = run(...args, "dump")
        .trim()
        .split("\n");
      const rows = lines.map((line) => line.split(" "));
      return Object.fromEntries(rows.map(([label, ...values]) => [label, values.map(Number)]));
    },
  };
}
