import { messageOf } from "../../checks/errors.js";
import {
  ROW_WORKGROUPS,
  writeClusterFrame,
  writeClusters,
  writeFrame,
  writeGrid,
  writeLine,
  writeLinks,
  writeStep,
  writeWork,
} from "../../generated/records.js";
import { Words } from "../packed/words.js";
import { DeviceLostError } from "../types.js";
import { Buffers, MAP_READ, USAGE } from "./buffers.js";
import { pipelinesOf, STORAGE, type StorageName, UNIFORMS } from "./pipelines.js";
import { StageTimer } from "./stage-timer.js";
import type { Submission } from "./submission.js";

/** Each uniform record takes the size that every device can align to. */
const UNIFORM_BYTES = 256;
const UNIFORM_WORDS = UNIFORM_BYTES / 4;
const STEP_INDEX = UNIFORMS.indexOf("step");
/** A mapping can fail a moment before the loss behind it is reported. */
const LOSS_REPORT_MS = 1000;

/**
 * Carries out submissions on one device. The queue runs them in order, so they all share the working buffers; only
 * readback buffers are their own, which lets one be read while the next computes.
 */
export class Queue {
  timer: StageTimer | undefined;
  private readonly buffers: Buffers;
  private readonly uniforms = new Words();
  private readonly uploaded = new Map<StorageName, ArrayBufferView>();
  private bound: { generation: number; group: GPUBindGroup } | undefined;
  /** Shared with the device's `lost` promise, which outlives this object on a caller's device. */
  private readonly state: { loss?: string; wake: Set<() => void> };

  constructor(readonly device: GPUDevice) {
    this.buffers = new Buffers(device);
    this.state = watch(device);
  }

  startTiming(): void {
    if (this.device.features.has("timestamp-query")) this.timer ??= new StageTimer(this.device, this.buffers);
  }

  async run(submission: Submission): Promise<void> {
    await this.guard(async () => {
      const pipelines = await Promise.all(
        submission.dispatches.map(({ kernel }) => pipelinesOf(this.device).get(kernel, submission.variant)),
      );
      this.checkDevice();
      await this.submit(submission, pipelines);
    });
  }

  /** Reports a failure as a loss of the device, where that is what it was. */
  async guard(work: () => Promise<unknown>): Promise<void> {
    try {
      await work();
    } catch (error) {
      if (this.state.loss === undefined) await this.waitForLoss();
      this.checkDevice();
      throw new Error(`The GPU refused a batch: ${messageOf(error)}`, { cause: error });
    }
    // Most calls on a lost device seem to succeed.
    this.checkDevice();
  }

  destroy(): void {
    this.state.loss ??= "destroyed";
    this.timer?.destroy();
    this.buffers.destroy();
  }

  private checkDevice(): void {
    if (this.state.loss !== undefined) throw new DeviceLostError(this.state.loss);
  }

  private waitForLoss(): Promise<void> {
    return new Promise((resolve) => {
      const done = (): void => {
        clearTimeout(timeout);
        this.state.wake.delete(done);
        resolve();
      };
      const timeout = setTimeout(done, LOSS_REPORT_MS);
      this.state.wake.add(done);
    });
  }

  private async submit(submission: Submission, pipelines: readonly GPUComputePipeline[]): Promise<void> {
    const { device, timer } = this;
    const { downloads, dispatches } = submission;
    const timesBytes = timer ? StageTimer.bytesFor(dispatches) : 0;
    const bytes = downloads.reduce((sum, { values }) => sum + values.byteLength, timesBytes);
    device.pushErrorScope("out-of-memory");
    device.pushErrorScope("validation");
    const readback = this.buffers.takeReadback(bytes);
    this.upload(submission);
    const encoder = device.createCommandEncoder();
    this.encode(encoder, submission, pipelines);
    timer?.copyTimes(encoder, dispatches, readback);
    let at = timesBytes;
    for (const { buffer, atBytes, values } of downloads) {
      encoder.copyBufferToBuffer(this.storage(buffer), atBytes, readback, at, values.byteLength);
      at += values.byteLength;
    }
    device.queue.submit([encoder.finish()]);

    const [invalid, outOfMemory, mapping] = await Promise.allSettled([
      device.popErrorScope(),
      device.popErrorScope(),
      readback.mapAsync(MAP_READ, 0, bytes),
    ]);
    for (const scope of [outOfMemory, invalid])
      if (scope.status === "fulfilled" && scope.value) throw new Error(scope.value.message);
    if (mapping.status === "rejected") throw mapping.reason;
    const mapped = readback.getMappedRange(0, bytes);
    timer?.addTimes(dispatches, mapped);
    at = timesBytes;
    for (const { values } of downloads) {
      values.set(new Float32Array(mapped, at, values.length));
      at += values.byteLength;
    }
    readback.unmap();
    this.buffers.returnReadback(readback);
  }

  private storage(name: StorageName, bytes?: number): GPUBuffer {
    return this.buffers.get(name, USAGE.storage | USAGE.copySource | USAGE.copyTarget, bytes);
  }

  private uniformBuffer(bytes?: number): GPUBuffer {
    return this.buffers.get("uniforms", USAGE.uniform | USAGE.copyTarget, bytes);
  }

  private write(buffer: GPUBuffer, atBytes: number, values: ArrayBufferView): void {
    if (values.byteLength > 0)
      this.device.queue.writeBuffer(buffer, atBytes, values.buffer, values.byteOffset, values.byteLength);
  }

  private upload({ tables, quadTables, batch, records, bytes, uploads, dispatches }: Submission): void {
    for (const [name, size] of Object.entries(bytes)) this.storage(name as StorageName, size);
    for (const [name, values] of [
      ["tables", tables],
      ["quadTables", quadTables],
      ["batch", batch],
    ] as const) {
      if (this.uploaded.get(name) !== values) this.write(this.storage(name, values.byteLength), 0, values);
      this.uploaded.set(name, values);
    }
    for (const { buffer, atBytes, values } of uploads) this.write(this.storage(buffer), atBytes, values);

    const { uniforms } = this;
    const wordOf = (name: (typeof UNIFORMS)[number]): number => UNIFORMS.indexOf(name) * UNIFORM_WORDS;
    uniforms.length = 0;
    uniforms.reserve(STEP_INDEX * UNIFORM_WORDS);
    uniforms.addRecords(dispatches, UNIFORM_WORDS, writeStep);
    writeLinks(uniforms, wordOf("links"), records.links);
    writeFrame(uniforms, wordOf("frame"), records.frame);
    if (records.grid) writeGrid(uniforms, wordOf("grid"), records.grid);
    if (records.work) writeWork(uniforms, wordOf("work"), records.work);
    if (records.line) writeLine(uniforms, wordOf("line"), records.line);
    if (records.clusters) writeClusters(uniforms, wordOf("clusters"), records.clusters);
    if (records.places) writeClusterFrame(uniforms, wordOf("places"), records.places);
    // Room for the most dispatches that any method needs, so that a change of method creates nothing.
    this.write(this.uniformBuffer(Math.max(4 * uniforms.length, 48 * UNIFORM_BYTES)), 0, uniforms.used());
  }

  private bindGroup(): GPUBindGroup {
    if (this.bound?.generation === this.buffers.generation) return this.bound.group;
    const resources: GPUBufferBinding[] = [
      ...STORAGE.map((name) => ({ buffer: this.storage(name) })),
      ...UNIFORMS.map((_, index) => ({
        buffer: this.uniformBuffer(),
        offset: index * UNIFORM_BYTES,
        size: UNIFORM_BYTES,
      })),
    ];
    const entries = resources.map((resource, binding) => ({ binding, resource }));
    const group = this.device.createBindGroup({ layout: pipelinesOf(this.device).bindings, entries });
    this.bound = { generation: this.buffers.generation, group };
    return group;
  }

  private encode(
    encoder: GPUCommandEncoder,
    { dispatches }: Submission,
    pipelines: readonly GPUComputePipeline[],
  ): void {
    const group = this.bindGroup();
    // Timestamps are taken at the ends of a pass, so timing needs a pass for each dispatch.
    const shared = this.timer ? undefined : encoder.beginComputePass();
    for (const [i, { workgroups }] of dispatches.entries()) {
      const pass = shared ?? encoder.beginComputePass({ timestampWrites: this.timer?.writesFor(i) });
      pass.setPipeline(pipelines[i]);
      pass.setBindGroup(0, group, [i * UNIFORM_BYTES]);
      pass.dispatchWorkgroups(Math.min(workgroups, ROW_WORKGROUPS), Math.ceil(workgroups / ROW_WORKGROUPS));
      if (!shared) pass.end();
    }
    shared?.end();
  }
}

function watch(device: GPUDevice): { loss?: string; wake: Set<() => void> } {
  const state: ReturnType<typeof watch> = { wake: new Set() };
  void device.lost.then(({ reason, message }) => {
    state.loss ??= message.replace(/\.$/, "") || reason;
    for (const wake of state.wake) wake();
  });
  return state;
}
