import { messageOf } from "../../checks/errors.js";
import { ROW_WORKGROUPS } from "../../generated/records.js";
import { whilePolling } from "../../platform/gpu.js";
import { DeviceLostError } from "../types.js";
import { Bindings, UNIFORM_BYTES } from "./bindings.js";
import { MAP_READ } from "./buffers.js";
import { lossOf } from "./loss.js";
import { pipelinesOf } from "./pipelines.js";
import { MAX_DISPATCHES, StageTimer } from "./stage-timer.js";
import type { Submission } from "./submission.js";

/**
 * Carries out submissions on one device. The queue runs them in order, so they all share the working buffers; only
 * readback buffers are their own, which lets one be read while the next computes.
 */
export class Queue {
  timer: StageTimer | undefined;
  private readonly bindings: Bindings;
  private destroyed = false;
  /** Whether the last submission ran. The next one reads what it left on the device. */
  private lastRan = Promise.resolve(true);

  constructor(readonly device: GPUDevice) {
    this.bindings = new Bindings(device);
    lossOf(device);
  }

  startTiming(): void {
    if (this.device.features.has("timestamp-query")) this.timer ??= new StageTimer(this.device, this.bindings.buffers);
  }

  run(submission: Submission): Promise<void> {
    return this.guard(async () => {
      const found = submission.dispatches.map(({ kernel }) => pipelinesOf(this.device).get(kernel, submission.variant));
      const pipelines = found.some((each) => each instanceof Promise)
        ? await Promise.all(found)
        : (found as GPUComputePipeline[]);
      try {
        await this.submit(submission, pipelines);
      } catch {
        // One failed allocation leaves an invalid buffer, so it is tried once more with new ones.
        await this.submit(submission, pipelines);
      }
    });
  }

  /** Reports a failure as a loss of the device, where that is what it was. */
  async guard(work: () => Promise<unknown>): Promise<void> {
    try {
      await work();
    } catch (error) {
      if (!this.destroyed) await lossOf(this.device).settle();
      this.checkDevice();
      throw new Error(`The GPU refused a batch: ${messageOf(error)}`, { cause: error });
    }
    // Most calls on a lost device seem to succeed.
    this.checkDevice();
  }

  destroy(): void {
    this.destroyed = true;
    this.timer?.destroy();
    this.bindings.buffers.destroy();
  }

  private checkDevice(): void {
    const reason = this.destroyed ? "destroyed" : lossOf(this.device).reason;
    if (reason !== undefined) throw new DeviceLostError(reason);
  }

  private async submit(submission: Submission, pipelines: readonly GPUComputePipeline[]): Promise<void> {
    this.checkDevice();
    const { device } = this;
    const { buffers } = this.bindings;
    const { downloads, dispatches } = submission;
    const timer = dispatches.length <= MAX_DISPATCHES ? this.timer : undefined;
    const timesBytes = timer ? StageTimer.bytesFor(dispatches) : 0;
    const bytes = downloads.reduce((sum, download) => sum + ("take" in download ? 4 * download.floats : 0), timesBytes);
    let readback: GPUBuffer | undefined;
    const start = async (): Promise<unknown> => {
      if (bytes > 0) readback = buffers.takeReadback(bytes);
      this.encode(submission, pipelines, timer, readback as GPUBuffer);
      return readback ? readback.mapAsync(MAP_READ, 0, bytes) : device.queue.onSubmittedWorkDone();
    };
    device.pushErrorScope("out-of-memory");
    device.pushErrorScope("validation");
    // As `start` cannot throw, both scopes always leave the caller's device.
    const waiting = Promise.allSettled([start(), device.popErrorScope(), device.popErrorScope()]);
    const outcome = whilePolling(device, waiting).then(([finished, ...scopes]): unknown => {
      const [scoped] = scopes.reverse().flatMap((scope) => (scope.status === "fulfilled" && scope.value) || []);
      if (scoped) return new Error(scoped.message);
      return finished.status === "rejected" ? finished.reason : undefined;
    });
    const failure = Promise.all([outcome, this.lastRan]).then(
      ([own, earlierRan]) => own ?? (earlierRan ? undefined : new Error("the batch before it failed")),
    );
    this.lastRan = failure.then((reason) => reason === undefined);
    const reason = await failure;
    if (reason !== undefined) {
      if (readback) buffers.dropReadback(readback);
      buffers.forget();
      this.lastRan = Promise.resolve(true);
      throw reason;
    }
    if (!readback) return;
    const mapped = readback.getMappedRange(0, bytes);
    timer?.addTimes(dispatches, mapped);
    let at = timesBytes;
    for (const download of downloads) {
      if (!("take" in download)) continue;
      download.take(new Float32Array(mapped, at, download.floats));
      at += 4 * download.floats;
    }
    readback.unmap();
    buffers.returnReadback(readback);
  }

  private encode(
    submission: Submission,
    pipelines: readonly GPUComputePipeline[],
    timer: StageTimer | undefined,
    readback: GPUBuffer,
  ): void {
    const { device, bindings } = this;
    const { dispatches, downloads, isLong } = submission;
    const group = bindings.load(submission);
    let encoder = device.createCommandEncoder();
    let pass: GPUComputePassEncoder | undefined;
    for (const [i, { workgroups, toInput }] of dispatches.entries()) {
      pass ??= encoder.beginComputePass({ timestampWrites: timer?.writesFor(i) });
      pass.setPipeline(pipelines[i]);
      pass.setBindGroup(0, group, [i * UNIFORM_BYTES]);
      pass.dispatchWorkgroups(Math.min(workgroups, ROW_WORKGROUPS), Math.ceil(workgroups / ROW_WORKGROUPS));
      // A watchdog times each command buffer by itself. Timestamps are taken at the ends of a pass.
      const endsBuffer = isLong || (i + 1) % MAX_DISPATCHES === 0;
      if (!(timer || toInput || endsBuffer)) continue;
      pass.end();
      pass = undefined;
      if (toInput)
        encoder.copyBufferToBuffer(
          bindings.storage("output"),
          0,
          bindings.storage("input"),
          toInput.atBytes,
          toInput.bytes,
        );
      if (!endsBuffer) continue;
      device.queue.submit([encoder.finish()]);
      encoder = device.createCommandEncoder();
    }
    pass?.end();
    timer?.copyTimes(encoder, dispatches, readback);
    let at = timer ? StageTimer.bytesFor(dispatches) : 0;
    for (const download of downloads) {
      const [buffer, atBytes] =
        "target" in download ? [download.target.buffer, download.target.atBytes] : [readback, at];
      encoder.copyBufferToBuffer(
        bindings.storage(download.buffer),
        download.atBytes,
        buffer,
        atBytes,
        4 * download.floats,
      );
      if (buffer === readback) at += 4 * download.floats;
    }
    device.queue.submit([encoder.finish()]);
  }
}
