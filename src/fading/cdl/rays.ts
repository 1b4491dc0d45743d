// The clustered delay lines of TR 38.901 7.7.1. A row is twenty rays, or the one line of sight, and a ray is a tone:
//   a = F_user^T X F_base / sqrt(rays), where F holds an element's field and phase, and X couples the polarisations.
// Nothing in it depends on the direction, so the uplink is the downlink's transpose.

import { type Key, threefry } from "../../dsp/random.js";
import type { Geometry } from "../../scenario/geometry.js";
import type { Profile } from "../../scenario/profile.js";
import { meanPowersOf } from "../power.js";
import { MAX_DOPPLER_STEP, type Tone, type ToneModel, toneAt } from "../tones.js";
import { anglesAt, azimuthDegOf, crossPowerOf, offsetsOf, shiftOf } from "./angles.js";
import { cdlLines } from "./means.js";
import { angleOf, incidenceOf, responsesOf } from "./panel.js";

/** Both hold [element, theta or phi, re or im]. The user's is already multiplied by X. */
interface Ray {
  readonly base: Float64Array;
  readonly user: Float64Array;
  readonly step: number;
}

/** The counters of a row's draws. Three orders pair the four angles, and two draws give a ray's four phases. */
const DRAW = { row: -2, orders: [0, 1, 2], phases: [3, 4] };

function shuffled<Item>(items: readonly Item[], key: Key, draw: number): Item[] {
  const ranks = items.map((_, ray) => threefry(key, ray, draw)[0]);
  return [...items.keys()].sort((a, b) => ranks[a] - ranks[b]).map((ray) => items[ray]);
}

/** X by rows, times an amplitude. */
function couplingOf(profile: Profile, row: number, key: Key, ray: number, amplitude: number): Tone[] {
  if (profile.specular?.row === row) return [1, 0, 0, -1].map((sign) => toneAt(sign * amplitude, 0, 0));
  const cross = Math.sqrt(crossPowerOf(profile));
  const phases = DRAW.phases.flatMap((draw) => threefry(key, ray, draw));
  return [1, cross, cross, 1].map((share, i) => toneAt(share * amplitude, phases[i], 0));
}

/** Replaces each element's F^T with F^T X. */
function couple(responses: Float64Array, x: readonly Tone[]): Float64Array {
  for (let at = 0; at < responses.length; at += 4) {
    const [thetaRe, thetaIm, phiRe, phiIm] = [responses[at], responses[at + 1], responses[at + 2], responses[at + 3]];
    for (let to = 0; to < 2; to++) {
      const [a, b] = [x[to], x[2 + to]];
      responses[at + 2 * to] = thetaRe * a.re - thetaIm * a.im + phiRe * b.re - phiIm * b.im;
      responses[at + 2 * to + 1] = thetaRe * a.im + thetaIm * a.re + phiRe * b.im + phiIm * b.re;
    }
  }
  return responses;
}

function raysOf(
  profile: Profile,
  geometry: Geometry,
  row: number,
  user: { key: Key; index: number },
  gain: number,
): Ray[] {
  const { baseArray, userArray, travelDeg } = geometry;
  const key = threefry(user.key, DRAW.row, row);
  const [atBase, atUser] = [
    anglesAt("base", profile, row, azimuthDegOf(geometry, user.index)),
    anglesAt("user", profile, row),
  ];
  const [baseZeniths, azimuths, zeniths] = [atBase.zeniths, atUser.azimuths, atUser.zeniths].map((angles, i) =>
    shuffled(angles, key, DRAW.orders[i]),
  );
  const amplitude = Math.sqrt(1 / (gain * azimuths.length));
  return azimuths.map((azimuth, ray) => ({
    base: responsesOf(baseArray, incidenceOf(baseArray, atBase.azimuths[ray], baseZeniths[ray])),
    user: couple(
      responsesOf(userArray, incidenceOf(userArray, azimuth, zeniths[ray])),
      couplingOf(profile, row, key, ray, amplitude),
    ),
    step: Math.round(MAX_DOPPLER_STEP * shiftOf(azimuth, zeniths[ray], angleOf(travelDeg))),
  }));
}

function toneOf({ base, user, step }: Ray, b: number, u: number): Tone {
  return {
    re: user[u] * base[b] - user[u + 1] * base[b + 1] + user[u + 2] * base[b + 2] - user[u + 3] * base[b + 3],
    im: user[u] * base[b + 1] + user[u + 1] * base[b] + user[u + 2] * base[b + 3] + user[u + 3] * base[b + 2],
    step,
  };
}

export const cdlRays: ToneModel = (group, row) => {
  const { profile, geometry } = group;
  if (!geometry) return undefined;
  return {
    count: offsetsOf(profile, row).length,
    perLink: true,
    lines: () => cdlLines(profile, geometry, row),
    tonesOf(user) {
      const rays = raysOf(profile, geometry, row, user, meanPowersOf(group, user.index).removedGain);
      return geometry.baseTransmits
        ? (rx, tx) => rays.map((ray) => toneOf(ray, 4 * tx, 4 * rx))
        : (rx, tx) => rays.map((ray) => toneOf(ray, 4 * rx, 4 * tx));
    },
  };
};
