import { bindingLimitBytes } from "./device.js";

/** `GPUBufferUsage` is not a global under Dawn. */
export const USAGE = {
  mapRead: 0x1,
  copySource: 0x4,
  copyTarget: 0x8,
  uniform: 0x40,
  storage: 0x80,
  queryResolve: 0x200,
} as const;
export const MAP_READ = 0x1;

const MIN_BYTES = 4096;

/** Owns a backend's buffers. They only grow, with room to spare, so a steady stream creates none. */
export class Buffers {
  private readonly named = new Map<string, GPUBuffer>();
  private readonly readbacks = new Set<GPUBuffer>();
  private readonly idleReadbacks: GPUBuffer[] = [];
  /** Counts replaced buffers, so that a bind group can tell when it is stale. */
  generation = 0;

  constructor(private readonly device: GPUDevice) {}

  /** Growing loses the contents. Work already submitted keeps the old buffer until it is done. */
  get(label: string, usage: number, bytes = 0): GPUBuffer {
    const existing = this.named.get(label);
    if (existing && existing.size >= bytes) return existing;
    const buffer = this.create(label, usage, bytes);
    existing?.destroy();
    this.named.set(label, buffer);
    this.generation++;
    return buffer;
  }

  takeReadback(bytes: number): GPUBuffer {
    const idle = this.idleReadbacks.pop();
    if (idle && idle.size >= bytes) return idle;
    if (idle) this.dropReadback(idle);
    const buffer = this.create("readback", USAGE.mapRead | USAGE.copyTarget, bytes);
    this.readbacks.add(buffer);
    return buffer;
  }

  returnReadback(buffer: GPUBuffer): void {
    this.idleReadbacks.push(buffer);
  }

  /** Lets go of all but the readbacks in use. After a failure, any of them may be invalid. */
  forget(): void {
    for (const buffer of this.named.values()) buffer.destroy();
    this.named.clear();
    for (const buffer of this.idleReadbacks.splice(0)) this.dropReadback(buffer);
    this.generation++;
  }

  dropReadback(buffer: GPUBuffer): void {
    this.readbacks.delete(buffer);
    buffer.destroy();
  }

  destroy(): void {
    for (const buffer of [...this.named.values(), ...this.readbacks]) buffer.destroy();
  }

  private create(label: string, usage: number, bytes: number): GPUBuffer {
    const roomy = 256 * Math.ceil(Math.max(1.5 * bytes, MIN_BYTES) / 256);
    return this.device.createBuffer({
      label,
      usage,
      size: Math.max(bytes, Math.min(roomy, bindingLimitBytes(this.device))),
    });
  }
}
