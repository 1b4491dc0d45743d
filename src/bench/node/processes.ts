import { fork } from "node:child_process";
import { on } from "node:events";
import type { Scenario } from "../../scenario/types.js";
import { type Implementation, type Runner, THREADED_WORKLOADS } from "../types.js";
import { ACCURACY_DB } from "../workloads.js";
import type { RoundOrder } from "./process-main.js";

function startProcess(scenario: Scenario): Runner {
  const child = fork(new URL("./process-main.js", import.meta.url), {
    execArgv: [],
    stdio: ["ignore", "ignore", "inherit", "ipc"],
  });
  const replies = on(child, "message", { close: ["exit"] });
  return {
    async run(symbols, items) {
      child.send({ scenario, symbols, items } satisfies RoundOrder);
      const { value, done } = await replies.next();
      if (done) throw new Error("One of the benchmark's processes failed.");
      return value[0];
    },
    close: () => void child.kill(),
  };
}

/** Two emulators that share nothing but the machine: the most that two threads could give. */
export const TWO_PROCESSES: Implementation = {
  backend: "wasm",
  label: `wasm, ${ACCURACY_DB} dB, 2 processes`,
  domain: "grid",
  workloads: THREADED_WORKLOADS,
  accuracyDb: ACCURACY_DB,
  speedOnly: true,
  async open(scenario) {
    const runners = [startProcess(scenario), startProcess(scenario)];
    return {
      async run(symbols, items) {
        const [first, second] = await Promise.all(runners.map((runner) => runner.run(symbols, Math.ceil(items / 2))));
        return first + second;
      },
      close() {
        for (const runner of runners) runner.close();
      },
    };
  },
};
