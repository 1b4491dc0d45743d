import type {
  BackendName,
  Band,
  BenchmarkOptions,
  BenchmarkReport,
  Block,
  Scenario,
  ScenarioDescription,
} from "latetap";
import type { State } from "./state";

/** A running scenario, and the library's description of it. */
export interface Cell extends ScenarioDescription {
  scenario: Scenario;
  /** The shortest of the pattern. */
  prefixSamples: number;
  /** The carrier's, or a usual one where the scenario has none. It turns speed into Doppler. */
  frequencyHz: number;
}

/** `serDb` is NaN until it is measured. */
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

/** One block of the live stream, from the emulation to the analysis. */
export interface Sample {
  /** Changes whenever the scenario does. */
  revision: number;
  cell: Cell;
  user: number;
  /** The stream is paused, so no further frame will finish what this one leaves. */
  still: boolean;
  tx: Float32Array;
  block: Block;
  /** The user's first link, oldest row first: [row, tap]. `written` counts the rows that have left it too. */
  history: { gains: Float32Array; rowSeconds: number; written: number };
  /** By user, since the scenario began. NaN where the backend has counted nothing. */
  bitErrorRates: Float64Array;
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
  bitErrorRates: Float64Array;
  actual: Constellation;
  /** The same symbols and fading at band `none`, with no other user sending. */
  ideal: Constellation;
  tapPowersDb: Float32Array;
  channel: Raster & { spanMs: number };
  phi: Raster & { firstColumn: number };
  bandErrors: BandError[];
}

/** One way to compute a channel, measured. */
export interface Way {
  name: string;
  accuracyDb: number;
  symbolsPerSecond: number;
  /** The first user's equalised points. */
  points: Float32Array;
}

export interface ToComparison {
  scenario: Scenario;
  backend: BackendName | "auto";
}

export type FromComparison = { ways: Way[]; backend: string; truthDb: number } | { failure: string };

export type ToEmulation =
  | { type: "connect"; analysis: MessagePort }
  | { type: "configure"; revision: number; state: State }
  | { type: "run"; running: boolean }
  | { type: "sample"; user: number };

export type FromEmulation =
  | { type: "accepted"; revision: number; state: State; cell: Cell }
  | { type: "refused"; revision: number; message: string }
  | { type: "status"; status: Status }
  | { type: "failed"; message: string };

export type FromAnalysis = { type: "frame"; frame: Frame; workMs: number } | { type: "failed"; message: string };

export interface BenchmarkRequest {
  workloads: BenchmarkOptions["workloads"];
  timeDomain: boolean;
}

export type ToBenchmark = BenchmarkRequest | "check";

export type FromBenchmark =
  | { type: "progress"; step: string }
  | { type: "report"; report: BenchmarkReport }
  | { type: "checked"; text: string }
  | { type: "failed"; message: string };

export const LIGHT_SPEED_KMH = 299_792_458 * 3.6;

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

/** The position of a user's group. */
export function groupOf({ groups }: Cell, user: number): number {
  let end = 0;
  return groups.findIndex(({ count }) => {
    end += count;
    return user < end;
  });
}

/** Where a user's columns start, when all users' are packed side by side. */
export const packedStartOf = ({ layout }: Cell, user: number): number =>
  layout.widths.slice(0, user).reduce((sum, width) => sum + width, 0);
