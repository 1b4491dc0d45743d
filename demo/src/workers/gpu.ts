import { createEmulator, type Emulator, type EmulatorOptions, type Scenario } from "latetap";

let device: GPUDevice | undefined;
/** The values of `backend` for which the library took the GPU. */
const onGpu = new Set<EmulatorOptions["backend"]>();

async function requestDevice(): Promise<GPUDevice | undefined> {
  const adapter = await navigator.gpu.requestAdapter({ powerPreference: "high-performance" });
  const made = await adapter?.requestDevice();
  void made?.lost.then(() => {
    device = undefined;
    onGpu.clear();
  });
  return made;
}

/**
 * `createEmulator`, with one device for all that run on the GPU. Each step of the prefix slider makes an emulator,
 * and a new device would compile every shader again.
 */
export async function createOnKeptDevice(scenario: Scenario, options: EmulatorOptions): Promise<Emulator> {
  if (!onGpu.has(options.backend)) {
    const emulator = await createEmulator(scenario, options);
    if (emulator.backend !== "webgpu") return emulator;
    emulator.destroy();
    device ??= await requestDevice();
    onGpu.add(options.backend);
  }
  return createEmulator(scenario, { ...options, device });
}
