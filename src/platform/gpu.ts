import { messageOf } from "../checks/errors.js";
import { importInNode, isNode } from "./node.js";
import { mayHaveGpu, offerSwiftShader } from "./swiftshader.js";

/** Dawn crashes if its instance is collected while a device lives, so each is kept for good. */
const instances = new Map<boolean, Promise<GPU>>();

async function startDawn(hardwareOnly: boolean): Promise<GPU> {
  if (hardwareOnly && !(await mayHaveGpu())) throw new Error("This machine has no GPU.");
  const dawn = await importInNode<{ create(options: string[]): GPU }>("webgpu").catch((error) => {
    throw new Error(`Dawn (the webgpu package) cannot load here: ${messageOf(error).split("\n")[0]}.`, {
      cause: error,
    });
  });
  if (!hardwareOnly) await offerSwiftShader();
  // Dawn refuses Mesa's software driver, and says so on stderr. Drivers that the user names are left alone.
  if (!(process.env.VK_DRIVER_FILES ?? process.env.VK_ICD_FILENAMES))
    process.env.VK_LOADER_DRIVERS_DISABLE ??= "lvp_icd*";
  return dawn.create([]);
}

/** The WebGPU entry point: the host's own, or Dawn in Node. Rejects with the reason when there is none. */
export async function loadGpu(hardwareOnly: boolean): Promise<GPU> {
  // Drivers probe for a display, and complain on stderr when this is unset.
  if (isNode && process.platform === "linux") process.env.XDG_RUNTIME_DIR ??= "/nonexistent";
  const own = globalThis.navigator?.gpu;
  if (own) return own;
  if (!isNode) {
    throw new Error(
      globalThis.isSecureContext
        ? "This browser has no WebGPU."
        : "WebGPU needs a page served over https or from localhost.",
    );
  }
  if (!instances.has(hardwareOnly)) instances.set(hardwareOnly, startDawn(hardwareOnly));
  return instances.get(hardwareOnly) as Promise<GPU>;
}

let nullDevice: { gpu: GPU; device: GPUDevice } | undefined;

/** A device of Dawn's Null backend, for the benchmark. */
export async function loadNullDevice(): Promise<GPUDevice> {
  if (nullDevice) return nullDevice.device;
  const gpu = (await importInNode<{ create(options: string[]): GPU }>("webgpu")).create(["backend=null"]);
  const adapter = await gpu.requestAdapter();
  if (!adapter) throw new Error("Dawn has no Null backend here.");
  nullDevice = { gpu, device: await adapter.requestDevice() };
  return nullDevice.device;
}

/** Dawn and Chromium report finished work at once. Firefox looks only every 100 ms, or at a submission. Deno always waits 10 ms. */
const POLLS = !isNode && !/Chrome\//.test(globalThis.navigator?.userAgent ?? "");

/** Waits for work on a device, and meanwhile prompts an implementation that would not look. */
export function whilePolling<T>(device: GPUDevice, work: Promise<T>): Promise<T> {
  if (!POLLS) return work;
  const timer = setInterval(() => device.queue.submit([]), 1);
  return work.finally(() => clearInterval(timer));
}
