import { Delay, Family, RESIDUAL_STREAM, THERMAL_STREAM, User } from "../../../generated/assembly/records";
import { convolve, convolveRow } from "./convolve";
import {
  edgeGains,
  firstLate,
  gains,
  lateGains,
  phasorRow,
  selectLink,
  slopes,
  sumTaps,
  taps,
  turnedGains,
  turnedSlopes,
  turnGains,
} from "./link";
import { addNoise, flushNoise } from "./noise";
import { addRingSums, beginSums, powerAt, ringPower, weighRings } from "./residual";
import {
  accumulate,
  clear,
  grid,
  imaginaryAt,
  putProduct,
  quadAfter,
  quadOf,
  realAt,
  reserveRows,
  rowOf,
  spanBytes,
  subtractProduct,
} from "./rows";
import { addTo, broadcast, plus, productIm, productRe, times } from "./simd";
import { applyUnwind, firstLateOf, formDelta, lateness, memberOf, pack, unpack, userAt, work } from "./symbol";
import { entry, links } from "./tables";

// Sums over users, one row for each receive antenna: r, and X (u delta) - G' s, which E spreads once for all.
let received: usize = 0;
let leaking: usize = 0;
/** [rx, ring]: ring power × |delta|^2, summed over users. */
let dropped: usize = 0;
/** [rx, slot]: a late tap's gain × delta, summed over the users who share its delay. */
let pooled: usize = 0;
// The transmit antenna in hand: s, delta, u delta and u E delta. The first two are zero between uses.
let signal: usize = 0;
let delta: usize = 0;
let scaled: usize = 0;
let spread: usize = 0;
let x: usize = 0;

export function openUplink(): void {
  received = reserveRows(links.rxAntennas);
  leaking = reserveRows(links.rxAntennas);
  dropped = reserveRows(links.rxAntennas * grid.rings);
  pooled = 0;
  signal = reserveRows(1);
  delta = reserveRows(1);
  scaled = reserveRows(1);
  spread = reserveRows(1);
  x = reserveRows(1);
}

export function openPools(): void {
  if (!pooled) pooled = reserveRows(links.rxAntennas * grid.slots);
}

// @inline
function poolOf(rx: i32, delay: i32): usize {
  return rowOf(pooled, rx * grid.slots + entry<Delay>(links.delaysAt, delay).slot);
}

function addToPools(rx: i32, firstDelay: i32, low: usize, high: usize): void {
  for (let tap = firstLate; tap < taps; tap++) {
    const pool = poolOf(rx, firstDelay + tap);
    let gainRe = broadcast(gains, 2 * tap);
    let gainIm = broadcast(gains, 2 * tap + 1);
    if (grid.ici) {
      const shift = f32x4.splat(0.5 * (lateness(firstDelay + tap) - (grid.fftSize as f32)));
      gainRe = plus(gainRe, times(broadcast(slopes, 2 * tap), shift));
      gainIm = plus(gainIm, times(broadcast(slopes, 2 * tap + 1), shift));
    }
    for (let quad = low; quad < high; quad += 16) {
      const re = realAt(delta + quad);
      const im = imaginaryAt(delta + quad);
      accumulate(pool + quad, productRe(re, im, gainRe, gainIm), productIm(re, im, gainRe, gainIm));
    }
  }
}

/** r -= T (u E pool), for every late tap. It leaves the pools empty. */
function drainPools(rx: i32): void {
  for (let index = 0; index < links.families; index++) {
    const family = entry<Family>(links.familiesAt, index);
    for (let tap = firstLateOf(index); tap < family.taps; tap++) {
      const pool = poolOf(rx, family.firstDelay + tap);
      phasorRow(x, family, tap);
      clear(spread, 0, spanBytes);
      convolveRow(spread, pool, work.rowsByFft !== 0);
      applyUnwind(spread, 0, spanBytes);
      subtractProduct(rowOf(received, rx), x, spread, 0, spanBytes);
      clear(pool, 0, spanBytes);
    }
  }
}

function addDropped(rx: i32, firstDelay: i32, low: usize, high: usize): void {
  weighRings(firstDelay);
  for (let ring = 0; ring < grid.rings; ring++) {
    const row = rowOf(dropped, rx * grid.rings + ring);
    for (let quad = low; quad < high; quad += 16) addTo(row + quad, times(powerAt(delta + quad), ringPower(ring)));
  }
}

/** Sends the rows `signal` and `delta` from one of a user's antennas to every receive antenna. */
function transmit(user: User, tx: i32, low: usize, high: usize): void {
  const member = memberOf(user);
  const isLate = firstLateOf(member.family) < member.taps;
  const spreading = isLate && grid.band > 0;
  const spilling = spreading && !work.byTaps;
  const from = spilling ? quadOf(user.reachLow) : low;
  const to = spilling ? quadAfter(user.reachHigh) : high;
  if (spilling) {
    clear(spread, from, to);
    convolve(spread, from, to, delta, low, high, work.usersByFft !== 0);
    applyUnwind(spread, from, to);
  }
  for (let rx = 0; rx < links.rxAntennas; rx++) {
    const sum = rowOf(received, rx);
    selectLink(user, rx, tx);
    turnGains();
    if (grid.rings) addDropped(rx, member.firstDelay, low, high);
    if (isLate) {
      sumTaps(x, edgeGains, firstLate, taps, low, high);
      putProduct(sum, x, scaled, low, high, true);
    }
    if (spreading) {
      sumTaps(x, lateGains, firstLate, taps, from, to);
      putProduct(rowOf(leaking, rx), x, scaled, low, high, true);
      if (spilling) subtractProduct(sum, x, spread, from, to);
      else addToPools(rx, member.firstDelay, low, high);
    }
    if (user.tail) continue;
    // Without slopes X is the late part of G, so only the early taps remain.
    const reuse = spreading && !grid.ici;
    if (reuse) putProduct(sum, x, signal, low, high, true);
    sumTaps(x, turnedGains, 0, reuse ? firstLate : taps, low, high);
    putProduct(sum, x, signal, low, high, true);
    if (!grid.ici) continue;
    sumTaps(x, turnedSlopes, 0, taps, low, high);
    subtractProduct(rowOf(leaking, rx), x, signal, low, high);
  }
}

function addResidual(rx: i32, output: usize): void {
  clear(x, 0, spanBytes);
  for (let ring = 0; ring < grid.rings; ring++) {
    const row = rowOf(dropped, rx * grid.rings + ring);
    beginSums(row);
    addRingSums(x, ring);
    clear(row, 0, spanBytes);
  }
  addNoise(output, 0, grid.columns, links.noiseKey0, links.noiseKey1 ^ RESIDUAL_STREAM, rx, 0, x);
}

function receive(rx: i32, output: usize): void {
  const sum = rowOf(received, rx);
  if (grid.band > 0 && (grid.slots || grid.ici)) convolveRow(sum, rowOf(leaking, rx), work.rowsByFft !== 0);
  if (work.byTaps) drainPools(rx);
  pack(output, sum, 0, grid.columns);
  if (grid.rings) addResidual(rx, output);
  const variance = links.noiseDeviation * links.noiseDeviation;
  if (variance > 0)
    addNoise(output, 0, grid.columns, links.noiseKey0, links.noiseKey1 ^ THERMAL_STREAM, rx, variance, 0);
  flushNoise();
  clear(sum, 0, spanBytes);
  clear(rowOf(leaking, rx), 0, spanBytes);
}

/** `tails` is 0 on all but a batch's first symbol. */
export function uplink(current: usize, previous: usize, tails: usize, output: usize): void {
  for (let index = 0; index < work.users; index++) {
    const user = userAt(index);
    if (user.tail && !tails) break;
    const low = quadOf(user.low);
    const high = quadAfter(user.high);
    for (let tx = 0; tx < links.txAntennas; tx++) {
      const offset = ((tx * (user.tail ? work.tailColumns : work.packedColumns) + user.offset) as usize) << 3;
      if (!user.tail) unpack(signal, current + offset, user.start, user.width);
      if (grid.slots || grid.rings) {
        unpack(delta, (user.tail ? tails : previous) + offset, user.start, user.width);
        formDelta(delta, scaled, signal, low, high);
      }
      transmit(user, tx, low, high);
      clear(signal, low, high);
      clear(delta, low, high);
    }
  }
  for (let rx = 0; rx < links.rxAntennas; rx++) receive(rx, output + (((rx * grid.columns) as usize) << 3));
}
