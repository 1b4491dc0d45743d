import { type BenchmarkOptions, runBenchmark } from "latetap";
import { type FromBenchmark, messageOf } from "../messages";
import { poster } from "./scope";

const post = poster<FromBenchmark>();

self.onmessage = ({ data: workloads }: MessageEvent<BenchmarkOptions["workloads"]>) =>
  runBenchmark({
    workloads,
    secondsPerRow: 1,
    threads: Math.min(8, navigator.hardwareConcurrency),
    onProgress: (step) => post({ type: "progress", step }),
  }).then(
    (report) => post({ type: "report", report }),
    (error) => post({ type: "failed", message: messageOf(error) }),
  );
