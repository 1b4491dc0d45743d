import type { AdapterSummary, BackendName } from "../backends/types.js";
import { requestDevice } from "../backends/webgpu/device.js";
import type { EmulatorOptions } from "../emulator/types.js";
import { Supervisor } from "../runtime/supervisor.js";

export interface SharedBackend {
  /** What the options come to here. */
  readonly backend: BackendName;
  readonly adapter: AdapterSummary | undefined;
  /** The options for each emulator. */
  readonly options: EmulatorOptions;
}

/** For a command that makes many emulators: on `webgpu` they share a device, so that each shader compiles once. */
export async function withOneDevice<T>(
  options: EmulatorOptions,
  job: (sharedBackend: SharedBackend) => Promise<T>,
): Promise<T> {
  const probe = await Supervisor.start(options);
  const { name: backend, adapter } = probe.current;
  probe.destroy();
  const device = backend === "webgpu" ? await requestDevice(options.backend !== "webgpu") : undefined;
  try {
    return await job({ backend, adapter, options: { ...options, device } });
  } finally {
    device?.destroy();
  }
}
