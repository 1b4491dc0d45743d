// Every input value passes here. Copied through the first-level cache into SIMD code, it takes a fifth of JavaScript's time.
import { SCAN } from "../generated/scan.js";

const CHUNK_FLOATS = 4096;

interface Scanner {
  readonly floats: Float32Array;
  allWithin(bytes: number, limitBits: number): number;
}

export const fromBase64 = (text: string): Uint8Array<ArrayBuffer> =>
  Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));

function startScanner(): Scanner | null {
  try {
    const { memory, allWithin } = new WebAssembly.Instance(new WebAssembly.Module(fromBase64(SCAN))).exports;
    return {
      floats: new Float32Array((memory as WebAssembly.Memory).buffer),
      allWithin: allWithin as Scanner["allWithin"],
    };
  } catch {
    // A page's policy may forbid WebAssembly, which the other backends do not need.
    return null;
  }
}

let scanner: Scanner | null | undefined;
const limit = new Float32Array(1);
const limitBits = new Int32Array(limit.buffer);

/** True only if no value is NaN or beyond a finite `magnitude`. False says that the caller must look. */
export function surelyWithin(values: Float32Array, magnitude: number): boolean {
  if (scanner === undefined) scanner = startScanner();
  if (!scanner) return false;
  limit[0] = magnitude;
  for (let at = 0; at < values.length; at += CHUNK_FLOATS) {
    const chunk = values.subarray(at, at + CHUNK_FLOATS);
    const padded = 16 * Math.ceil(chunk.length / 16);
    scanner.floats.set(chunk);
    if (padded > chunk.length) scanner.floats.fill(0, chunk.length, padded);
    // One step down, since the limit may have been rounded up, even to infinity.
    if (!scanner.allWithin(4 * padded, limitBits[0] - 1)) return false;
  }
  return true;
}
