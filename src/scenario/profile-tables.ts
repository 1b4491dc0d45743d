import tables from "../generated/profiles.js";

export interface Specular {
  readonly row: number;
  readonly dopplerFraction: number;
}

export interface ProfileTable {
  standard: string;
  delayUnit: string;
  delays: readonly number[];
  powersDb: readonly number[];
  specular?: Specular;
}

export const PROFILE_TABLES: Readonly<Record<string, ProfileTable>> = {
  ...tables,
  flat: { standard: "one Rayleigh tap", delayUnit: "ns", delays: [0], powersDb: [0] },
  awgn: { standard: "one tap of gain 1", delayUnit: "ns", delays: [0], powersDb: [0] },
};
export const PROFILE_NAMES: readonly string[] = Object.keys(PROFILE_TABLES);
