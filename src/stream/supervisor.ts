import { DeviceLostError } from "../backends/types.js";
import { InputError, messageOf, show } from "../errors.js";
import { choice, whole } from "../scenario/check.js";
import type { BackendName, BackendOptions } from "./types.js";

interface Resource {
  destroy(): void;
}

/** How to make each kind of backend. */
export interface Makers<Made> {
  reference(): Promise<Made>;
  wasm(threads: number): Promise<Made>;
  /** Rejects, with the reason, when there is no adapter, or only a software one and `hardwareOnly` is set. */
  webgpu(device: GPUDevice | undefined, hardwareOnly: boolean): Promise<Made>;
}

const MAX_THREADS = 256;
/** Work that keeps killing devices, as a watchdog would, must not be retried for ever. */
const MAX_LOSSES_IN_A_ROW = 3;

/** Picks a backend, and replaces it if its GPU is lost. */
export class Supervisor<Made extends Resource> {
  private replacing: Promise<void> | undefined;
  private lossesInARow = 0;
  private destroyed = false;

  private constructor(
    public current: Made,
    /** Why `auto` is on `wasm`. */
    public fallbackReason: string | undefined,
    private readonly wanted: BackendName | "auto",
    private readonly makers: Makers<Made>,
    private readonly options: BackendOptions,
  ) {}

  static async start<Made extends Resource>(makers: Makers<Made>, options: BackendOptions): Promise<Supervisor<Made>> {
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
    const supervise = (made: Made, reason?: string): Supervisor<Made> =>
      new Supervisor(made, reason, wanted, makers, options);
    if (wanted === "reference") return supervise(await makers.reference());
    if (wanted === "wasm") return supervise(await makers.wasm(threads));
    try {
      return supervise(await makers.webgpu(options.device, wanted === "auto" && !options.device));
    } catch (error) {
      if (wanted === "webgpu")
        throw new Error(`The webgpu backend cannot start: ${messageOf(error)}`, { cause: error });
      return supervise(await makers.wasm(threads), messageOf(error));
    }
  }

  warn(message: string): void {
    if (this.options.onWarning) this.options.onWarning(message);
    else console.warn(`latetap: ${message}`);
  }

  checkAlive(): void {
    if (this.destroyed) throw new Error("This object was destroyed. Create another.");
  }

  /** Does the work, and does it again on the next backend if the device is lost under it. */
  async attempt<Result>(work: (backend: Made) => Promise<Result>): Promise<Result> {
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
      this.current = await this.makers.webgpu(undefined, this.wanted === "auto");
      this.warn(`${lost}. Going on with a new one; the output is unchanged.`);
    } catch (error) {
      const reason = `${lost}, and no other can be had: ${messageOf(error)}`;
      if (this.wanted === "webgpu") throw new Error(reason, { cause: error });
      this.current = await this.makers.wasm(this.options.threads ?? 1);
      this.fallbackReason = reason;
      this.warn(`${reason} Going on with wasm.`);
    }
    this.replacing = undefined;
    if (this.destroyed) this.current.destroy();
  }
}
