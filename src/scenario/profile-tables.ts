import angles from "../generated/cdl-angles.js";
import tables from "../generated/profiles.js";

export interface Specular {
  readonly row: number;
  /** Absent for a CDL's line of sight, whose angle gives it. */
  readonly dopplerFraction?: number;
}

export interface ProfileTable {
  standard: string;
  delayUnit: string;
  delays: readonly number[];
  powersDb: readonly number[];
  specular?: Specular;
  /** The defaults of the group's keys. */
  spectrum?: string;
  dopplerHz?: number;
}

/** TR 38.901 Tables 7.7.1-1 to 5, by row. The base station has the angles of departure. Spreads are [azimuth, zenith]. */
export interface CdlAngles {
  readonly baseAzimuthsDeg: readonly number[];
  readonly baseZenithsDeg: readonly number[];
  readonly userAzimuthsDeg: readonly number[];
  readonly userZenithsDeg: readonly number[];
  readonly baseSpreadsDeg: readonly number[];
  readonly userSpreadsDeg: readonly number[];
  readonly xprDb: number;
}

export const CDL_ANGLES: Readonly<Record<string, CdlAngles>> = angles;

export const PROFILE_TABLES: Readonly<Record<string, ProfileTable>> = {
  ...tables,
  flat: { standard: "one Rayleigh tap", delayUnit: "ns", delays: [0], powersDb: [0] },
  awgn: { standard: "one tap of gain 1", delayUnit: "ns", delays: [0], powersDb: [0] },
};
export const PROFILE_NAMES: readonly string[] = Object.keys(PROFILE_TABLES);
