import { setFlagsFromString } from "node:v8";
import type { BackendName } from "../backends/types.js";
import { checkMemory } from "../model/memory.js";

/** A batch's arrays together. A GPU needs more, to hide the wait for each readback. */
const BATCH_BYTES = 4 * 2 ** 20;
const GPU_BATCH_BYTES = 16 * 2 ** 20;
const LARGEST_BATCH_BYTES = 256 * 2 ** 20;

/** The symbols or samples to handle at once. `asked` is the user's choice, which memory may cut down. */
export function rowsPerBatch(rowFloats: number, asked?: number, backend?: BackendName): number {
  checkMemory(4 * rowFloats, "One symbol or sample", "Use fewer users, antennas or channels.");
  const usual = backend === "webgpu" ? GPU_BATCH_BYTES : BATCH_BYTES;
  const fitting = Math.floor((asked === undefined ? usual : LARGEST_BATCH_BYTES) / (4 * rowFloats));
  return Math.max(1, Math.min(asked ?? Infinity, fitting));
}

/** V8 doubles its young heap now and then as a run goes on, by 24 MB in all. Streaming gains nothing from that. */
export function holdHeapSize(): void {
  setFlagsFromString("--semi-space-growth-factor=1");
}
