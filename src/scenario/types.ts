/** What users write. `docs/scenario.md` is the reference. */
export interface Scenario {
  version?: 1;
  /** A preset such as `lte-20`, or its parts. Only the time-domain filter can do without one. */
  carrier?: string | CarrierSpec;
  direction?: Direction;
  /** Diagonals of Phi kept on each side. Default 16. */
  band?: Band;
  /** Models Doppler leakage between subcarriers. */
  ici?: boolean;
  /** `noise` replaces what the band drops with Gaussian noise of the same power. */
  residual?: "drop" | "noise";
  seed?: number;
  /** Per link. */
  antennas?: { tx?: number; rx?: number };
  /** Absent: no noise. */
  snrDb?: number;
  /** The power per element that `snrDb` refers to. */
  signalPower?: number;
  users: readonly UserGroup[];
}

export type Direction = "downlink" | "uplink";
export type Band = number | "full" | "none";
export type DcMode = "used" | "skipped" | "between";

export interface CarrierSpec {
  preset?: string;
  fftSize?: number;
  subcarriers?: number;
  /** Samples, a repeating list of them, or `extended` (a quarter of the FFT size). */
  cyclicPrefix?: number | readonly number[] | "extended";
  spacingHz?: number;
  dc?: DcMode;
  frequencyHz?: number;
  phaseCompensation?: boolean;
}

export interface UserGroup {
  /** Fading and noise are keyed on (id, index in the group). Default: the group's position. */
  id?: string | number;
  count?: number;
  allocation?: "all" | "split" | { start?: number; width: number; step?: number };
  profile: string | CustomProfile;
  delaySpreadNs?: number;
  kFactorDb?: number;
  dopplerHz?: number;
  speedKmh?: number;
  correlation?: "low" | "medium" | "medium-a" | "high" | { tx?: CorrelationMatrix; rx?: CorrelationMatrix };
  gainDb?: number;
  delayNs?: number;
  frequencyOffsetHz?: number;
  /** Downlink only. */
  snrDb?: number;
}

export interface CustomProfile {
  delaysNs?: readonly number[];
  delaysSamples?: readonly number[];
  powersDb: readonly number[];
  /** Makes one row a steady tone at a fraction (default 0.7) of the maximum Doppler. */
  specular?: { row: number; dopplerFraction?: number };
}

/** Entry [i][j] is E[h_i conj(h_j)]: a real number, or `[re, im]`. */
export type CorrelationMatrix = readonly (readonly (number | readonly [number, number])[])[];
