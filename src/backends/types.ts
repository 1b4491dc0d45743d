import type { Plan } from "../model/plan.js";
import type { Channel } from "../scenario/resolve.js";

export type BackendName = "webgpu" | "wasm" | "reference";

export interface AdapterSummary {
  readonly name: string;
  /** True when shaders run on the CPU, as on SwiftShader. Its speed says nothing of a GPU's. */
  readonly software: boolean;
}

/** Users' columns, side by side in user order. */
export interface Placement {
  readonly starts: readonly number[];
  readonly widths: readonly number[];
  readonly packedColumns: number;
}

/** The last uplink symbol of users who have since moved or left. It still interferes with the next one. */
export interface Tails {
  /** [tx, columns], packed as before the move. */
  readonly values: Float32Array;
  readonly columns: number;
  readonly users: readonly { member: number; start: number; width: number; offset: number }[];
}

/** Gains in the public layout, [symbol, user, rx, tx, tap], with `channel.maxTaps` taps. */
export interface Gains {
  readonly values: Float32Array;
  readonly slopes: Float32Array | undefined;
  /** False when one symbol's gains hold throughout. */
  readonly perSymbol: boolean;
}

/** Consecutive symbols, with all they depend on and the arrays to fill. Running one twice gives the same result. */
export interface Batch {
  readonly plan: Plan;
  readonly placement: Placement;
  readonly firstSymbol: number;
  readonly symbols: number;
  readonly tx: Float32Array;
  /** The symbol before the first, in the layout of `tx`. */
  readonly previous: Float32Array;
  readonly tails: Tails | undefined;
  readonly supplied: Gains | undefined;
  readonly rx: Float32Array;
  readonly csi: Float32Array | undefined;
  /** Receives the generated gains. */
  readonly wanted: Gains | undefined;
}

/** For the benchmark's baseline: FFT each channel's windows, and keep only some bins. */
export interface Spectra {
  /** A power of two. */
  readonly fftSize: number;
  /** Where each window starts in the stretch. */
  readonly starts: readonly number[];
  /** In channel order. */
  readonly picks: readonly { channel: number; reversedBin: number }[];
}

/** Consecutive samples of the time-domain filter. */
export interface Stretch {
  readonly plan: Plan<Channel>;
  readonly firstSample: number;
  readonly samples: number;
  /** [sample, channel], with the delay line's `before` and `after` samples about the stretch. */
  readonly input: Float32Array;
  /** [sample, channel], or [window, pick] with `spectra`. */
  readonly output: Float32Array;
  readonly spectra?: Spectra;
}

/** Backends keep no state of a run, only caches, so one can stand in for another at any batch. */
export interface Backend {
  readonly name: BackendName;
  readonly adapter?: AdapterSummary;
  /** How many batches it can usefully work on at once. */
  readonly depth: number;
  /** The most symbols of this batch to give it at once. */
  maxSymbols(batch: Batch): number;
  run(batch: Batch): Promise<void>;
  /** The most samples to filter at once. */
  maxSamples(plan: Plan<Channel>): number;
  filter(stretch: Stretch): Promise<void>;
  /** Seconds so far in each stage, where they can be measured. The first call starts the timing. */
  stageSeconds?(): Record<string, number> | undefined;
  destroy(): void;
}

/** The GPU went away. The work can be given to another backend. */
export class DeviceLostError extends Error {
  override readonly name = "DeviceLostError";
}
