import { runBenchmark } from "latetap";
import { type FromBenchmark, messageOf } from "../messages";
import { poster } from "./scope";

const post = poster<FromBenchmark>();

runBenchmark({
  workloads: ["cell", "wide", "crowd"],
  secondsPerRow: 0.5,
  threads: Math.min(8, navigator.hardwareConcurrency),
  onProgress: (step) => post({ type: "progress", step }),
}).then(
  (report) => post({ type: "report", report }),
  (error) => post({ type: "failed", message: messageOf(error) }),
);
