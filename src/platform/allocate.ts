import { isNode } from "./node.js";

/** Just under the largest block that glibc will ever keep for reuse. */
const PRIMER_BYTES = 2 ** 25 - 2 ** 16;
/** Smaller blocks are always reused. */
const LARGE_BYTES = 2 ** 16;
let primed = false;

/** A fresh array that the caller will overwrite whole. New pages can cost more than the arithmetic that fills them. */
export function allocateResult(floats: number): Float32Array {
  if (!isNode || 4 * floats < LARGE_BYTES) return new Float32Array(floats);
  // glibc keeps freed memory in proportion to the largest block it has freed. This one is never touched.
  if (!primed) primed = new ArrayBuffer(PRIMER_BYTES).byteLength > 0;
  return new Float32Array(globalThis.Buffer.allocUnsafeSlow(4 * floats).buffer);
}
