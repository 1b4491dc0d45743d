// A CDL's mean powers and spectra. Over the random coupling every azimuth meets every zenith, at each end independently.
import { recentlyMade } from "../../platform/memoize.js";
import type { Geometry, Panel } from "../../scenario/geometry.js";
import type { Profile } from "../../scenario/profile.js";
import type { Line } from "../tones.js";
import { anglesAt, crossPowerOf, shiftOf } from "./angles.js";
import { angleOf, incidenceOf, slanted } from "./panel.js";

const keptFields = recentlyMade<number[][]>(4096);
const keptLines = recentlyMade<Line[]>(256);

/** By row, the means over rays and elements of theta^2, phi^2 and theta phi. */
function fieldPowers(end: "base" | "user", profile: Profile, panel: Panel, turnedDeg = 0): number[][] {
  // Such elements are the same from every azimuth.
  const isRound = panel.element === "isotropic" && panel.downtiltDeg === 0 && panel.rollDeg === 0;
  const slants = panel.slantsDeg.map(angleOf);
  return keptFields(JSON.stringify([end, profile.name, panel, isRound ? 0 : turnedDeg]), () =>
    profile.powers.map((_, row) => {
      const { azimuths, zeniths } = anglesAt(end, profile, row, turnedDeg);
      const sums = [0, 0, 0];
      for (const azimuth of azimuths) {
        for (const zenith of zeniths) {
          const incidence = incidenceOf(panel, azimuth, zenith);
          for (const slant of slants) {
            const field = slanted(incidence, slant);
            sums[0] += field[0] * field[0];
            sums[1] += field[1] * field[1];
            sums[2] += field[0] * field[1];
          }
        }
      }
      return sums.map((sum) => sum / (azimuths.length * zeniths.length * slants.length));
    }),
  );
}

/** By row: the mean power of a user's links, with the elements' gain and the loss of polarisation. */
export function cdlPowers(profile: Profile, { baseArray, userArray }: Geometry, azimuthDeg: number): number[] {
  const [base, user] = [fieldPowers("base", profile, baseArray, azimuthDeg), fieldPowers("user", profile, userArray)];
  return profile.powers.map((power, row) => {
    const [b, u] = [base[row], user[row]];
    const crossed =
      profile.specular?.row === row ? -2 * b[2] * u[2] : crossPowerOf(profile) * (b[0] * u[1] + b[1] * u[0]);
    return power * Math.max(0, b[0] * u[0] + b[1] * u[1] + crossed);
  });
}

/** Two lines for each azimuth, which keep the mean and the variance over the zeniths. */
export function cdlLines(profile: Profile, { userArray, travelDeg }: Geometry, row: number): Line[] {
  return keptLines(JSON.stringify([profile.name, userArray, travelDeg, row]), () => {
    const { azimuths, zeniths } = anglesAt("user", profile, row);
    const travel = angleOf(travelDeg);
    const moments = azimuths.map((azimuth) => {
      const sums = [0, 0, 0];
      for (const zenith of zeniths) {
        const { theta, phi } = incidenceOf(userArray, azimuth, zenith);
        const shift = shiftOf(azimuth, zenith, travel);
        for (const n of sums.keys()) sums[n] += (theta ** 2 + phi ** 2) * shift ** n;
      }
      return sums;
    });
    const total = moments.reduce((sum, [power]) => sum + power, 0);
    return moments.flatMap(([power, first, second]) => {
      const deviation = Math.sqrt(Math.max(0, second / power - (first / power) ** 2));
      return [-deviation, deviation].map((side) => ({ shift: first / power + side, power: power / total / 2 }));
    });
  });
}
