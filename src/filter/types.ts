import type { AdapterSummary, BackendName } from "../backends/types.js";
import type { BackendOptions } from "../runtime/types.js";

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
