import { RELAXED_SIMD, SIMD } from "../../generated/wasm.js";

let compiled: Promise<WebAssembly.Module> | undefined;

const bytesOf = (base64: string): Uint8Array<ArrayBuffer> =>
  Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));

/** The kernels, with fused multiply-add where the engine has relaxed SIMD. The two differ only in rounding. */
export function kernelModule(): Promise<WebAssembly.Module> {
  if (!compiled) {
    const relaxed = bytesOf(RELAXED_SIMD);
    compiled = WebAssembly.compile(WebAssembly.validate(relaxed) ? relaxed : bytesOf(SIMD));
  }
  return compiled;
}
