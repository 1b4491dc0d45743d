import type { Band, BackendName, Block, Layout, Scenario } from "latetap";
import type { State } from "./state";

/** A running scenario, as the page shows it. */
export interface Cell {
  scenario: Scenario;
  layout: Layout;
  preset: string | undefined;
  fftSize: number;
  subcarriers: number;
  spacingHz: number;
  sampleRateHz: number;
  symbolRateHz: number;
  /** The shortest of the pattern. */
  prefixSamples: number;
  band: Band;
  groups: CellGroup[];
  predicted: BandError[];
}

export interface CellGroup {
  count: number;
  profile: string;
  dopplerHz: number;
  speedKmh: number;
  delaysSamples: readonly number[];
  powers: readonly number[];
}

export interface BandError {
  band: Band;
  serDb: number;
}

export interface Status {
  backend: BackendName;
  adapter: string;
  /** Why the backend is not WebGPU, or the library's latest warning. */
  notice: string;
  symbols: number;
  lateBlocks: number;
  symbolsPerSecond: number;
  realTimeFactor: number;
}

/** One block of the live stream, from the engine to the analysis. */
export interface Sample {
  /** Changes whenever the scenario does. */
  revision: number;
  cell: Cell;
  user: number;
  tx: Float32Array;
  block: Block;
  /** The user's first link, oldest row first: [row, tap]. */
  history: { gains: Float32Array; rowSeconds: number; capacity: number };
}

/** Magnitudes in dB, [row, column]. */
export interface Raster {
  db: Float32Array;
  rows: number;
  columns: number;
}

export interface Constellation {
  /** Interleaved I and Q. */
  points: Float32Array;
  evmPercent: number;
}

/** Everything the views draw. */
export interface Frame {
  revision: number;
  user: number;
  sinrDb: Float32Array;
  /** Absent when there are more streams than receive antennas. */
  equalised?: { actual: Constellation; ideal: Constellation };
  tapPowersDb: Float32Array;
  channel: Raster & { filledMs: number; spanMs: number };
  phi: Raster & { firstColumn: number };
  bandErrors: BandError[];
}

export type ToEngine =
  | { type: "connect"; analysis: MessagePort }
  | { type: "configure"; revision: number; state: State }
  | { type: "run"; running: boolean }
  | { type: "sample"; user: number };

export type FromEngine =
  | { type: "accepted"; revision: number; state: State; cell: Cell }
  | { type: "refused"; revision: number; message: string }
  | { type: "status"; status: Status }
  | { type: "failed"; message: string };

export type FromAnalysis = { type: "frame"; frame: Frame } | { type: "failed"; message: string };

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

/** The position of a user's group. */
export function groupOf({ groups }: Cell, user: number): number {
  let end = 0;
  return groups.findIndex(({ count }) => {
    end += count;
    return user < end;
  });
}
