import type { AdapterSummary, BackendName, MethodName } from "../backends/types.js";
import { requestDevice, summarise } from "../backends/webgpu/device.js";
import { messageOf } from "../checks/errors.js";
import { fields } from "../checks/values.js";
import { signalToErrorDb } from "../dsp/compare.js";
import { createEmulatorBy } from "../emulator/emulator.js";
import { createFilter } from "../filter/filter.js";
import { VERSION } from "../generated/version.js";
import { formatTable } from "../plot/text.js";
import type { BackendOptions } from "../runtime/types.js";
import type { Scenario } from "../scenario/types.js";
import { randomUniform } from "./experiment.js";

/** What `checkAdapter` finds. */
export interface AdapterReport {
  readonly adapter: AdapterSummary;
  readonly passed: boolean;
  /** Each has the signal-to-error ratio of `webgpu` against `wasm`, or the error that stopped it. */
  readonly cases: readonly { name: string; passed: boolean; agreementDb?: number; error?: string }[];
  /** All of it, to paste into a bug report. */
  readonly text: string;
}

type Case = (options: BackendOptions) => Promise<ArrayLike<number>>;

/** Both compute the same plan in float32, so only rounding may differ. */
const LEAST_DB = 80;
const FIRST_SYMBOL = 1.2e9;
const HILLY = { profile: "COST259-HTx", dopplerHz: 300, frequencyOffsetHz: 120 };
const CELL: Scenario = { carrier: "lte-1.4", snrDb: 20, users: [{ ...HILLY, count: 3, allocation: "split" }] };
const MIMO: Scenario = { ...CELL, antennas: { tx: 2, rx: 2 }, users: [{ ...CELL.users[0], correlation: "medium" }] };
const CROWDED: Scenario = {
  ...CELL,
  direction: "uplink",
  users: [{ ...HILLY, count: 3000, allocation: { width: 12, step: 0 } }],
};

function randomValues(floats: number): Float32Array {
  const uniform = randomUniform(1);
  return new Float32Array(floats).map(() => Math.sqrt(6) * (uniform() - 0.5));
}

function grid(scenario: Scenario, method?: MethodName, input: "grid" | "gains" | "random" = "grid", symbols = 5): Case {
  return async (options) => {
    const emulator = await createEmulatorBy(method, scenario, { ...options, firstSymbol: FIRST_SYMBOL });
    try {
      const { txFloats, gainFloats } = emulator.layout;
      if (input === "random") {
        const { errors } = await emulator.submit({ randomSymbols: symbols });
        return [...(errors?.bitErrors ?? []), ...(errors?.symbolErrors ?? []), ...(errors?.signalEnergy ?? [])];
      }
      const gains = input === "gains" ? randomValues(symbols * gainFloats) : undefined;
      // The second call takes the fading's polynomials from the first.
      await emulator.process(randomValues(txFloats));
      const { rx, csi = [] } = await emulator.process(randomValues(symbols * txFloats), {
        gains,
        wantCsi: symbols > 1,
      });
      return [...rx, ...csi];
    } finally {
      emulator.destroy();
    }
  };
}

function line(scenario: Scenario, samples: number): Case {
  return async (options) => {
    const filter = await createFilter(scenario, { ...options, firstSample: 2 ** 40 });
    return filter.process(randomValues(2 * filter.inputChannels * samples)).finally(() => filter.destroy());
  };
}

function allCases(): [string, Case][] {
  const directions = (["downlink", "uplink"] as const).flatMap((direction): [string, Case][] => [
    [`${direction}, clusters`, grid({ ...MIMO, direction, accuracyDb: 60 }, "clusters")],
    ...(["band", "fft", "taps"] as const).map((method): [string, Case] => [
      `${direction}, ${method}`,
      grid({ ...MIMO, direction, band: 8, ici: true, residual: "noise" }, method),
    ]),
    [`${direction}, filter`, line({ ...MIMO, direction }, 3000)],
  ]);
  return [
    ...directions,
    ["supplied gains", grid({ ...CELL, accuracyDb: 60 }, "clusters", "gains")],
    ["CDL", grid({ ...MIMO, accuracyDb: 60, users: [{ profile: "CDL-D", delaySpreadNs: 1000, dopplerHz: 300 }] })],
    ["filter, fast convolution", line({ ...CELL, carrier: "lte-20" }, 20_000)],
    ["random data", grid({ ...CELL, accuracyDb: 60 }, "clusters", "random")],
    ["3000 users on one block", grid({ ...CROWDED, ici: true, residual: "noise" }, "band", "grid", 1)],
    ["3000 users in the filter", line(CROWDED, 32)],
  ];
}

/**
 * Runs a short conformance suite on the WebGPU adapter, against `wasm`. It takes some seconds, mostly to compile shaders.
 *
 * @throws Error (as a rejection) where there is no adapter.
 */
export async function checkAdapter(
  options: { device?: GPUDevice; onProgress?: (name: string) => void } = {},
): Promise<AdapterReport> {
  fields(options, [], ["device", "onProgress"]);
  const device = options.device ?? (await requestDevice(false));
  const adapter = summarise(device.adapterInfo);
  const cases: AdapterReport["cases"][number][] = [];
  for (const [name, run] of allCases()) {
    options.onProgress?.(name);
    // A new device would not be the one under test, so a loss is a failure.
    let warning: string | undefined;
    const onWarning = (message: string): void => {
      if (message.includes("was lost")) warning = message;
    };
    const on = (backend: BackendName): ReturnType<Case> =>
      run({ backend, device: backend === "webgpu" ? device : undefined, onWarning });
    try {
      const agreementDb = signalToErrorDb(await on("webgpu"), await on("wasm"));
      cases.push({ name, passed: agreementDb >= LEAST_DB && !warning, agreementDb, error: warning });
    } catch (error) {
      cases.push({ name, passed: false, error: messageOf(error) });
    }
  }
  const { maxStorageBufferBindingSize, maxComputeInvocationsPerWorkgroup } = device.limits;
  if (!options.device) device.destroy();
  const failed = cases.filter(({ passed }) => !passed).length;
  const rows = cases.map(({ name, passed, agreementDb, error }) => [
    name,
    agreementDb === Infinity ? "equal" : (agreementDb?.toFixed(1) ?? "-"),
    `${passed ? "ok" : "FAILED"} ${error ?? ""}`,
  ]);
  const text = [
    `latetap ${VERSION} on ${globalThis.navigator?.userAgent ?? `Node.js/${process.versions.node} ${process.platform} ${process.arch}`}`,
    `Adapter: ${adapter.name}${adapter.software ? " (software)" : ""}`,
    `Limits: ${maxStorageBufferBindingSize / 2 ** 20} MiB a buffer, ${maxComputeInvocationsPerWorkgroup} threads a workgroup`,
    "",
    formatTable([["case", "dB against wasm", ""], ...rows], [0, 2]),
    "",
    failed === 0
      ? `All ${cases.length} cases passed.`
      : `${failed} of ${cases.length} cases FAILED. Use the wasm backend, and please report this.`,
  ].join("\n");
  return { adapter, passed: failed === 0, cases, text };
}
