import { execFile } from "node:child_process";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import type { Contestant, WorkloadName } from "../bench/types.js";
import { shapeOf } from "../bench/workloads.js";

const run = promisify(execFile);

interface Peer {
  compiler: string;
  source: string;
  flags: string[];
  needs: string;
  workloads: WorkloadName[];
  /** How its job differs from ours. */
  caveat: string;
}

export const PEERS = {
  native: {
    compiler: process.env.CC ?? "gcc",
    source: "tdl.c",
    flags: ["-O3", "-march=native", "-ffast-math", "-lfftw3f", "-lm"],
    needs: "gcc and FFTW (Debian: libfftw3-dev)",
    workloads: ["cell", "wide", "users"],
    caveat: "native is bench/tdl.c on one thread. Its job is easier: whole-sample delays, fixed gains, no noise.",
  },
  itpp: {
    compiler: process.env.CXX ?? "g++",
    source: "itpp.cpp",
    flags: ["-O3", "-march=native", "-litpp"],
    needs: "g++ and IT++ (Debian: libitpp-dev)",
    workloads: ["cell", "wide"],
    caveat: "itpp is IT++'s TDL_Channel and an FFT on one thread, with whole-sample delays and no noise.",
  },
} satisfies Record<string, Peer>;
export type PeerName = keyof typeof PEERS;

/** Compiles a peer into `folder`. It fails with what to install where the compiler or the library is missing. */
export async function buildPeer(name: PeerName, folder: string): Promise<Contestant> {
  const { compiler, source, flags, needs, workloads } = PEERS[name];
  const program = join(folder, name);
  try {
    await run(compiler, [fileURLToPath(new URL(`../../bench/${source}`, import.meta.url)), "-o", program, ...flags]);
  } catch (cause) {
    throw new Error(`${name} did not build. It needs ${needs}.`, { cause });
  }
  return {
    backend: name,
    label: name,
    domain: "time",
    workloads,
    external: true,
    async open(scenario) {
      const users = String(shapeOf(scenario).users);
      return {
        // Each times its own loop, so starting the process and planning the FFT are not counted.
        run: async (symbols, items) => Number((await run(program, [users, String(symbols * items)])).stdout),
        close: () => {},
      };
    },
  };
}
