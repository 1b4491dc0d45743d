import { messageOf } from "../../checks/errors.js";
import { loadGpu } from "../../platform/gpu.js";
import { isNode } from "../../platform/node.js";
import type { AdapterSummary } from "../types.js";

/** The most that is asked of a device for one buffer. Offsets into it then fit the shaders' integers. */
const MAX_BUFFER_BYTES = 2 ** 30;

export function summarise(info: GPUAdapterInfo | undefined): AdapterSummary {
  const parts = [info?.vendor, info?.architecture, info?.description || info?.device].filter(Boolean);
  const name = parts.join(" ") || "unnamed adapter";
  return {
    name,
    software: info?.isFallbackAdapter === true || /swiftshader|llvmpipe|lavapipe|basic render|\bwarp\b/i.test(name),
  };
}

async function requestAdapter(hardwareOnly: boolean): Promise<GPUAdapter> {
  const gpu = await loadGpu(hardwareOnly);
  const options = { powerPreference: "high-performance" } as const;
  // Older GPUs have only the compatibility level. Dawn would print a complaint for each driver that it then tries.
  const adapter =
    (await gpu.requestAdapter(options)) ??
    (isNode ? null : await gpu.requestAdapter({ ...options, featureLevel: "compatibility" }));
  if (!adapter) {
    const remedy = isNode
      ? " Install a GPU driver, or for a software adapter Chromium or the npm package @sparticuz/chromium."
      : "";
    throw new Error(`No WebGPU adapter was found.${hardwareOnly ? "" : remedy}`);
  }
  const { name, software } = summarise(adapter.info);
  if (hardwareOnly && software)
    throw new Error(`The only WebGPU adapter is software (${name}), which is slower than wasm.`);
  return adapter;
}

/** The adapter that `webgpu` would use, or why there is none. */
export async function findAdapter(): Promise<{ adapter?: AdapterSummary; reason?: string }> {
  try {
    return { adapter: summarise((await requestAdapter(false)).info) };
  } catch (error) {
    return { reason: messageOf(error) };
  }
}

/** Nothing optional is required; larger buffers and timestamps are taken where the adapter offers them. */
export async function requestDevice(hardwareOnly: boolean): Promise<GPUDevice> {
  const adapter = await requestAdapter(hardwareOnly);
  return adapter.requestDevice({
    label: "latetap",
    requiredFeatures: adapter.features.has("timestamp-query") ? ["timestamp-query"] : [],
    requiredLimits: {
      maxStorageBufferBindingSize: Math.min(adapter.limits.maxStorageBufferBindingSize, MAX_BUFFER_BYTES),
      maxBufferSize: Math.min(adapter.limits.maxBufferSize, MAX_BUFFER_BYTES),
    },
  });
}

/** The largest buffer that shaders can bind on a device. */
export function bindingLimitBytes({ limits }: GPUDevice): number {
  return Math.min(limits.maxStorageBufferBindingSize, limits.maxBufferSize, MAX_BUFFER_BYTES);
}
