import type { InputError } from "../errors.js";
import type { Layout } from "../model/layout.js";
import type { Scenario } from "../scenario/types.js";

declare global {
  /** Merges with the WebGPU types that the user has. Importing `@webgpu/types` would clash with TypeScript's own. */
  interface GPUDevice {}
}

export type BackendName = "webgpu" | "wasm" | "reference";

export interface AdapterSummary {
  readonly name: string;
  /** True when shaders run on the CPU, as on SwiftShader. Its speed says nothing of a GPU's. */
  readonly software: boolean;
}

export interface BackendOptions {
  /** `auto` (the default) takes a hardware GPU, else `wasm`. `webgpu` accepts a software adapter, and never falls back. */
  backend?: BackendName | "auto";
  /** Threads for `wasm`. Default 1. Results are identical at any count. */
  threads?: number;
  /** A device of your own for `webgpu`. It is never destroyed for you. */
  device?: GPUDevice;
  /** Hears of a lost GPU, a change of backend and a refused update in a stream. Default: `console.warn`. */
  onWarning?: (message: string) => void;
}

export interface EmulatorOptions extends BackendOptions {
  /** The number of the first symbol submitted. Silence precedes it. */
  firstSymbol?: number;
  /** The most symbols handed to the backend at once. Results do not depend on it. */
  batchSymbols?: number;
}

export interface ProcessOptions {
  /** Replaces the fading: [symbol, user, rx, tx, tap]. A single symbol holds for the whole call. */
  gains?: Float32Array;
  /** The supplied gains' change per sample, in the same layout. Needs `ici`. */
  gainSlopes?: Float32Array;
  wantGains?: boolean;
  wantCsi?: boolean;
  /** Your buffer for `rx`, which saves an allocation. It may be longer than needed. */
  out?: Float32Array;
}

/** The result of one call or one stream item. The caller owns its arrays. */
export interface Block {
  rx: Float32Array;
  firstSymbol: number;
  symbols: number;
  /** With `wantGains`: [symbol, user, rx, tx, tap]. */
  gains?: Float32Array;
  /** With `wantGains` and `ici`: the gains' change per sample. */
  gainSlopes?: Float32Array;
  /** With `wantCsi`: [symbol, rx, tx, packed]. */
  csi?: Float32Array;
  /** Why the item's `scenario` was refused. The block then comes from the scenario before. */
  updateError?: InputError;
}

export interface StreamItem extends ProcessOptions {
  tx: Float32Array;
  /** An update at exactly this item's first symbol. */
  scenario?: Scenario;
}

export type StreamSource = Iterable<Float32Array | StreamItem> | AsyncIterable<Float32Array | StreamItem>;

export interface StreamOptions {
  /** Paces the stream to the carrier's clock. */
  realtime?: boolean;
  /** Ends the stream without an error, after the blocks already submitted. */
  signal?: AbortSignal;
}

/** Counts for the latest stream. */
export interface StreamStats {
  readonly symbols: number;
  readonly blocks: number;
  /** Real-time blocks that came more than their own length, and more than 20 ms, after they were due. */
  readonly lateBlocks: number;
  /** Air time over wall time. */
  readonly realTimeFactor: number;
  /** Wall time given up after stalls, in place of a burst to catch up. */
  readonly slippedSeconds: number;
}

export interface Emulator {
  /** The backend in use. With `auto` it becomes `wasm` if the GPU is lost for good. */
  readonly backend: BackendName;
  /** The GPU adapter, on `webgpu`. */
  readonly adapter: AdapterSummary | undefined;
  /** Why `auto` is on `wasm`. */
  readonly fallbackReason: string | undefined;
  /** The array sizes of the present scenario. */
  readonly layout: Layout;
  /** The number of the next symbol to be submitted. */
  readonly nextSymbol: number;
  readonly stats: StreamStats;
  /** Sends whole symbols through the channel. Calls may overlap and keep their order. Leave `tx` alone until it resolves. */
  process(tx: Float32Array, options?: ProcessOptions): Promise<Block>;
  /** One block for each item, in order, with upload, compute and readback overlapped. */
  stream(source: StreamSource, options?: StreamOptions): AsyncGenerator<Block, void, undefined>;
  /**
   * Changes the scenario from the next symbol submitted. The carrier, direction and antennas must stay.
   * A refused update throws and changes nothing.
   */
  update(scenario: Scenario): void;
  destroy(): void;
}

export interface FilterOptions extends BackendOptions {
  /** Needed when the scenario has no carrier; must match it otherwise. */
  sampleRateHz?: number;
  /** Serves `speedKmh` when the scenario gives no `carrier.frequencyHz`. */
  frequencyHz?: number;
  /** The time of the first sample submitted. Silence precedes it. */
  firstSample?: number;
}

/** The channel in the time domain. Waveforms are [sample, channel]; on the users' side, channel = user × antennas + antenna. */
export interface Filter {
  readonly backend: BackendName;
  readonly adapter: AdapterSummary | undefined;
  readonly sampleRateHz: number;
  readonly inputChannels: number;
  readonly outputChannels: number;
  /** Samples held back until later input or `flush`, because a fractional delay looks ahead. 0 for whole delays. */
  readonly lookaheadSamples: number;
  /** The next output samples, aligned with the input. Calls may overlap and keep their order. */
  process(samples: Float32Array): Promise<Float32Array>;
  /** Ends the input and gives the samples held back, so that the output is as long as the input. */
  flush(): Promise<Float32Array>;
  /** `process` for each chunk, then `flush`. */
  stream(source: Iterable<Float32Array> | AsyncIterable<Float32Array>): AsyncGenerator<Float32Array, void, undefined>;
  destroy(): void;
}
