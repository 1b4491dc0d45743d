import type { EmulatorOptions } from "../emulator/types.js";
import type { CarrierSpec } from "../scenario/types.js";

/** What each of the paper's experiments is given. */
export interface Setup {
  /** The paper's sample sizes, in place of smaller ones. */
  readonly full: boolean;
  readonly seed: number;
  readonly emulator: EmulatorOptions & { backend: "wasm" | "webgpu" };
  /** True when shaders run on the CPU, so that times say nothing of a GPU's. */
  readonly software: boolean;
  /** Hears of the share done, from 0 to 1. */
  onProgress(share: number): void;
}

/** What each experiment gives. */
export interface Finding {
  /** Contents by file name. */
  readonly files: Record<string, string>;
  /** A few lines for people. */
  readonly summary: string;
  /** The same for scripts. */
  readonly figures: object;
}

export const HILLY_TERRAIN = "COST259-HTx";

/** LTE's spacing and shorter prefix, with all N subcarriers in use, as in the paper's N x N matrices. */
export function wholeCarrier(fftSize: number): CarrierSpec {
  return { fftSize, subcarriers: fftSize, cyclicPrefix: (144 * fftSize) / 2048 };
}

/** The setup for one of several FFT sizes that run in rising order. Its share of the progress follows its size. */
export function partOf(setup: Setup, fftSizes: readonly number[], fftSize: number): Setup {
  const below = (limit: number): number => fftSizes.reduce((sum, size) => (size < limit ? sum + size : sum), 0);
  return { ...setup, onProgress: (share) => setup.onProgress((below(fftSize) + share * fftSize) / below(Infinity)) };
}

export const rounded = (value: number, decimals: number): number => Number(value.toFixed(decimals));
