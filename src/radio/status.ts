import { formatPower } from "../model/levels.js";
import type { Air } from "./air.js";

/** Makes the status line. Rates and levels are those since the line before. */
export class StatusMeter {
  private last = { atMs: performance.now(), samples: 0 };

  constructor(
    private readonly air: Air,
    private readonly sampleRateHz: number,
  ) {}

  read(): string {
    const { air, sampleRateHz, last } = this;
    this.last = { atMs: performance.now(), samples: air.nowSamples };
    const factor = (1000 * (air.nowSamples - last.samples)) / sampleRateHz / (this.last.atMs - last.atMs);
    const present = air.stations.filter(({ isPresent }) => isPresent).map(({ name }) => name);
    const { paths } = air;
    const latency = paths.reduce((sum, { latencySamples }) => sum + latencySamples, 0);
    const levels = paths.map((path) => {
      const level = path.readLevel();
      const { direction, signalPower } = path.channel;
      return `${direction} level ${level ? formatPower(level) : "silent"}, signalPower ${formatPower(signalPower)}`;
    });
    const waits = air.nowSamples === last.samples ? air.waitingFor() : [];
    return [
      `connected: ${present.join(", ") || "nobody"}`,
      ...(waits.length > 0 ? [`waiting for ${waits.join(", ")}`] : []),
      `air time ${(air.nowSamples / sampleRateHz).toFixed(3)} s`,
      `real-time factor ${factor.toFixed(2)}`,
      `latency ${latency} samples (${((1e6 * latency) / sampleRateHz).toFixed(1)} us${paths.length > 1 ? ", round trip" : ""})`,
      ...levels,
    ].join(" | ");
  }
}
