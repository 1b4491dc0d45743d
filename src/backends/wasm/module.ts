import { fromBase64 } from "../../checks/scan.js";
import { RELAXED_SIMD, SIMD } from "../../generated/wasm.js";

let compiled: Promise<WebAssembly.Module> | undefined;

/** The kernels, with fused multiply-add where the engine has relaxed SIMD. The two differ only in rounding. */
export function kernelModule(): Promise<WebAssembly.Module> {
  if (!compiled) {
    const relaxed = fromBase64(RELAXED_SIMD);
    compiled = WebAssembly.compile(WebAssembly.validate(relaxed) ? relaxed : fromBase64(SIMD));
  }
  return compiled;
}
