// `out` as a GPUBuffer.
import type { DeviceTarget } from "../backends/types.js";
import { USAGE } from "../backends/webgpu/buffers.js";
import { InputError } from "../checks/errors.js";

/** `GPUBuffer` is not a global under Dawn. */
export const isGpuBuffer = (out: unknown): out is GPUBuffer =>
  typeof (out as GPUBuffer | undefined)?.mapAsync === "function";

export function checkTarget(buffer: GPUBuffer, device: GPUDevice | undefined, bytes: number): DeviceTarget {
  if (!device) {
    throw new InputError(
      "out is a GPUBuffer, but createEmulator was given no device. Pass the buffer's own, or use a Float32Array.",
    );
  }
  if (!(buffer.usage & USAGE.copyTarget)) throw new InputError("out lacks the usage COPY_DST. Create it with that.");
  if (buffer.size < bytes)
    throw new InputError(`out has ${buffer.size} bytes, but the result has ${bytes}. Pass a larger one.`);
  if (buffer.mapState !== "unmapped") throw new InputError(`out is ${buffer.mapState}. Unmap it first.`);
  return { device, buffer, atBytes: 0 };
}

/** Buffers that hold a stream's results while the consumer still needs what its own buffer has. */
export class DeviceStaging {
  private readonly all: GPUBuffer[] = [];
  private readonly free: GPUBuffer[] = [];

  constructor(private readonly device: GPUDevice) {}

  take(bytes: number): GPUBuffer {
    const index = this.free.findIndex(({ size }) => size >= bytes);
    if (index >= 0) return this.free.splice(index, 1)[0];
    this.all.push(
      this.device.createBuffer({ label: "staging", size: bytes, usage: USAGE.copySource | USAGE.copyTarget }),
    );
    return this.all[this.all.length - 1];
  }

  deliver(staged: GPUBuffer, out: GPUBuffer, bytes: number): void {
    const encoder = this.device.createCommandEncoder();
    encoder.copyBufferToBuffer(staged, 0, out, 0, bytes);
    this.device.queue.submit([encoder.finish()]);
    this.free.push(staged);
  }

  destroy(): void {
    for (const buffer of this.all) buffer.destroy();
  }
}
