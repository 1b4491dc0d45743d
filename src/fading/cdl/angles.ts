import type { Geometry } from "../../scenario/geometry.js";
import type { Profile } from "../../scenario/profile.js";
import { CDL_ANGLES } from "../../scenario/profile-tables.js";
import { type Angle, angleOf } from "./panel.js";

/** TR 38.901 Table 7.5-3, in units of a cluster's spread. */
const RAY_OFFSETS = [0.0447, 0.1413, 0.2492, 0.3715, 0.5129, 0.6797, 0.8844, 1.1481, 1.5195, 2.1551].flatMap(
  (offset) => [offset, -offset],
);

/** The angles of one row's rays at one end, before they are paired. */
export interface RayAngles {
  readonly azimuths: readonly Angle[];
  readonly zeniths: readonly Angle[];
}

export const offsetsOf = ({ specular }: Profile, row: number): readonly number[] =>
  specular?.row === row ? [0] : RAY_OFFSETS;

export function anglesAt(end: "base" | "user", profile: Profile, row: number, turnedDeg = 0): RayAngles {
  const table = CDL_ANGLES[profile.name];
  const around = (centreDeg: number, spreadDeg: number): Angle[] =>
    offsetsOf(profile, row).map((offset) => angleOf(centreDeg + spreadDeg * offset));
  return {
    azimuths: around(table[`${end}AzimuthsDeg`][row] + turnedDeg, table[`${end}SpreadsDeg`][0]),
    zeniths: around(table[`${end}ZenithsDeg`][row], table[`${end}SpreadsDeg`][1]),
  };
}

export const azimuthDegOf = ({ azimuthDeg, azimuthStepDeg }: Geometry, user: number): number =>
  (azimuthDeg + user * azimuthStepDeg) % 360;

/** A ray's Doppler over the maximum, from its angles at the user and the azimuth of travel. */
export const shiftOf = (azimuth: Angle, zenith: Angle, travel: Angle): number =>
  zenith[1] * (azimuth[0] * travel[0] + azimuth[1] * travel[1]);

/** The power that crosses from one polarisation to the other: 1 / kappa. */
export const crossPowerOf = ({ name }: Profile): number => 10 ** (-CDL_ANGLES[name].xprDb / 10);
