import { type Buffers, USAGE } from "./buffers.js";
import type { Dispatch } from "./submission.js";

export const MAX_DISPATCHES = 64;
const TIMESTAMP_BYTES = 8;

/** Adds up each kernel's time on the device, from timestamp queries. */
export class StageTimer {
  readonly seconds: Record<string, number> = {};
  private readonly querySet: GPUQuerySet;

  constructor(
    device: GPUDevice,
    private readonly buffers: Buffers,
  ) {
    this.querySet = device.createQuerySet({ type: "timestamp", count: 2 * MAX_DISPATCHES });
  }

  /** The times take this much of the start of a readback. */
  static bytesFor(dispatches: readonly Dispatch[]): number {
    return 2 * dispatches.length * TIMESTAMP_BYTES;
  }

  writesFor(dispatch: number): GPUComputePassTimestampWrites {
    return { querySet: this.querySet, beginningOfPassWriteIndex: 2 * dispatch, endOfPassWriteIndex: 2 * dispatch + 1 };
  }

  copyTimes(encoder: GPUCommandEncoder, dispatches: readonly Dispatch[], readback: GPUBuffer): void {
    const resolved = this.buffers.get(
      "timestamps",
      USAGE.queryResolve | USAGE.copySource,
      2 * MAX_DISPATCHES * TIMESTAMP_BYTES,
    );
    encoder.resolveQuerySet(this.querySet, 0, 2 * dispatches.length, resolved, 0);
    encoder.copyBufferToBuffer(resolved, 0, readback, 0, StageTimer.bytesFor(dispatches));
  }

  addTimes(dispatches: readonly Dispatch[], readback: ArrayBuffer): void {
    const nanoseconds = new BigUint64Array(readback, 0, 2 * dispatches.length);
    for (const [i, { kernel }] of dispatches.entries()) {
      const stage = /^(fft|stockham)\./.test(kernel) ? "fft" : kernel.split(".")[1];
      this.seconds[stage] =
        (this.seconds[stage] ?? 0) + Math.max(0, Number(nanoseconds[2 * i + 1] - nanoseconds[2 * i])) / 1e9;
    }
  }

  destroy(): void {
    this.querySet.destroy();
  }
}
