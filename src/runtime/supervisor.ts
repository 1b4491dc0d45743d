import { createReferenceBackend } from "../backends/reference/backend.js";
import type { BackendName } from "../backends/types.js";
import { type Backend, DeviceLostError } from "../backends/types.js";
import { createWasmBackend } from "../backends/wasm/backend.js";
import { createWebGpuBackend } from "../backends/webgpu/backend.js";
import { InputError, messageOf, show } from "../checks/errors.js";
import { choice, whole } from "../checks/values.js";
import type { BackendOptions } from "./types.js";

const MAX_THREADS = 256;
/** Work that keeps killing devices, as a watchdog would, must not be retried for ever. */
const MAX_LOSSES_IN_A_ROW = 3;

export function warnThrough({ onWarning }: BackendOptions, message: string): void {
  if (onWarning) onWarning(message);
  else console.warn(`latetap: ${message}`);
}

/** Picks a backend, and replaces it if its GPU is lost. */
export class Supervisor {
  private replacing: Promise<void> | undefined;
  private lossesInARow = 0;
  private destroyed = false;

  private constructor(
    public current: Backend,
    /** Why `auto` is on `wasm`. */
    public fallbackReason: string | undefined,
    private readonly wanted: BackendName | "auto",
    private readonly options: BackendOptions,
  ) {}

  static async start(options: BackendOptions): Promise<Supervisor> {
    const wanted = choice(options.backend ?? "auto", ["backend"], ["auto", "webgpu", "wasm", "reference"]);
    const threads = whole(options.threads ?? 1, ["threads"], 1, MAX_THREADS);
    if (threads > 1 && (wanted === "webgpu" || wanted === "reference")) {
      throw new InputError(`${threads} is for the wasm backend, not ${wanted}. Leave it out, or use wasm.`, [
        "threads",
      ]);
    }
    if (options.device && (wanted === "wasm" || wanted === "reference")) {
      throw new InputError(
        `${show(options.device)} is for the webgpu backend, not ${wanted}. Leave it out, or use webgpu.`,
        ["device"],
      );
    }
    const supervise = (made: Backend, reason?: string): Supervisor => new Supervisor(made, reason, wanted, options);
    if (wanted === "reference") return supervise(createReferenceBackend());
    if (wanted === "wasm") return supervise(await createWasmBackend(threads));
    try {
      return supervise(await createWebGpuBackend(options.device, wanted === "auto" && !options.device));
    } catch (error) {
      if (wanted === "webgpu")
        throw new Error(`The webgpu backend cannot start: ${messageOf(error)}`, { cause: error });
      return supervise(await createWasmBackend(threads), messageOf(error));
    }
  }

  warn(message: string): void {
    warnThrough(this.options, message);
  }

  checkAlive(): void {
    if (this.destroyed) throw new Error("This object was destroyed. Create another.");
  }

  /** Does the work, and does it again on the next backend if the device is lost under it. */
  async attempt<Result>(work: (backend: Backend) => Promise<Result>): Promise<Result> {
    for (;;) {
      if (this.replacing) await this.replacing;
      this.checkAlive();
      const backend = this.current;
      try {
        const result = await work(backend);
        if (backend === this.current) this.lossesInARow = 0;
        return result;
      } catch (error) {
        this.checkAlive();
        if (!(error instanceof DeviceLostError)) throw error;
        if (backend === this.current) this.replacing ??= this.replace(error);
      }
    }
  }

  destroy(): void {
    this.destroyed = true;
    this.current.destroy();
  }

  /** If this rejects, `replacing` stays, and all later work fails with the same reason. */
  private async replace(loss: DeviceLostError): Promise<void> {
    this.current.destroy();
    const lost = `The GPU device was lost (${loss.message})`;
    try {
      if (++this.lossesInARow > MAX_LOSSES_IN_A_ROW)
        throw new Error(`${MAX_LOSSES_IN_A_ROW} new ones were lost in a row.`);
      this.current = await createWebGpuBackend(undefined, this.wanted === "auto");
      this.warn(`${lost}. Going on with a new one; the output is unchanged.`);
    } catch (error) {
      const reason = `${lost}, and no other can be had: ${messageOf(error)}`;
      if (this.wanted === "webgpu") throw new Error(reason, { cause: error });
      this.current = await createWasmBackend(this.options.threads ?? 1);
      this.fallbackReason = reason;
      this.warn(`${reason} Going on with wasm.`);
    }
    this.replacing = undefined;
    if (this.destroyed) this.current.destroy();
  }
}
