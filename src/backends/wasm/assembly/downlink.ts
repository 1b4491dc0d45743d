import { Family, RESIDUAL_STREAM, THERMAL_STREAM, User } from "../../../generated/assembly/records";
import { convolve, convolveRow } from "./convolve";
import { reserve } from "./heap";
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
  clear,
  grid,
  imaginaryAt,
  plane,
  put,
  putOrAdd,
  putProduct,
  quadAfter,
  quadOf,
  realAt,
  reserveRows,
  rowOf,
  spanBytes,
  subtractProduct,
  timesIm,
  timesRe,
} from "./rows";
import { addTo, minus, plus, productIm, productRe, times } from "./simd";
import { applyUnwind, firstLateOf, formDelta, lateness, memberOf, pack, unpack, userAt, work } from "./symbol";
import { entry, links } from "./tables";
import { bankBytesPerTap, bankEntry, weigh } from "./weigh";

// Shared by all users, one row for each transmit antenna: s, u delta, u E delta, and the ring sums of |delta|^2.
let signals: usize = 0;
let deltas: usize = 0;
let spreads: usize = 0;
let ringSums: usize = 0;
/** What X multiplies: -u E delta, plus s where X is also the late part of G. */
let lateFactors: usize = 0;
/** What a late tap delivers for a unit gain, and any tap for a unit slope: banks by [tx, gain or slope, family]. */
let responses: usize = 0;
// Scratch rows.
let received: usize = 0;
let g: usize = 0;
let x: usize = 0;
let y: usize = 0;
let z: usize = 0;

export function openDownlink(): void {
  signals = reserveRows(links.txAntennas);
  deltas = reserveRows(links.txAntennas);
  spreads = reserveRows(links.txAntennas);
  ringSums = reserveRows(links.txAntennas * grid.rings);
  lateFactors = reserveRows(links.txAntennas);
  responses = 0;
  received = reserveRows(1);
  g = reserveRows(1);
  x = reserveRows(1);
  y = reserveRows(1);
  z = reserveRows(1);
}

export function openResponses(): void {
  if (!responses) responses = reserve(links.txAntennas * (1 + grid.ici) * links.delays * bankBytesPerTap());
}

// @inline
function responseBank(tx: i32, ofSlope: i32, firstDelay: i32): usize {
  return responses + ((tx * (1 + grid.ici) + ofSlope) * links.delays + firstDelay) * bankBytesPerTap();
}

function prepareAntenna(tx: i32, current: usize, previous: usize): void {
  const signal = rowOf(signals, tx);
  unpack(signal, current, 0, grid.columns);
  if (!grid.slots && !grid.rings) return;
  // Unpacking leaves out the DC gap and the last quad's spare positions.
  put(z + quadOf(grid.gap), f32x4.splat(0), f32x4.splat(0));
  put(z + spanBytes - 16, f32x4.splat(0), f32x4.splat(0));
  unpack(z, previous, 0, grid.columns);
  formDelta(z, rowOf(deltas, tx), signal, 0, spanBytes);
  const spread = rowOf(spreads, tx);
  if (grid.band > 0) {
    clear(spread, 0, spanBytes);
    convolveRow(spread, z, work.rowsByFft !== 0);
    applyUnwind(spread, 0, spanBytes);
  }
  const factor = rowOf(lateFactors, tx);
  const share = f32x4.splat(grid.ici ? 0 : 1);
  for (let q: usize = 0; q < spanBytes; q += 16) {
    const re = minus(times(realAt(signal + q), share), realAt(spread + q));
    put(factor + q, re, minus(times(imaginaryAt(signal + q), share), imaginaryAt(spread + q)));
  }
  if (!grid.rings) return;
  for (let quad: usize = 0; quad < spanBytes; quad += 16) v128.store(x + quad, powerAt(z + quad));
  beginSums(x);
  for (let ring = 0; ring < grid.rings; ring++) {
    clear(rowOf(ringSums, tx * grid.rings + ring), 0, spanBytes);
    addRingSums(rowOf(ringSums, tx * grid.rings + ring), ring);
  }
}

/** Stores a + weight × b as one tap of a bank. */
function storeResponse(target: usize, count: i32, tap: i32, a: usize, b: usize, weight: f32): void {
  const factor = f32x4.splat(weight);
  for (let quad: usize = 0; quad < spanBytes; quad += 16) {
    const at = bankEntry(target, count, tap, quad);
    v128.store(at, plus(realAt(a + quad), times(realAt(b + quad), factor)));
    v128.store(at, plus(imaginaryAt(a + quad), times(imaginaryAt(b + quad), factor)), 16);
  }
}

/** With I = e T (u delta) + E (T u delta) - T (u E delta): a gain gives T s + I, and a slope (e - N)/2 I - E (T s). */
function respond(tx: i32, family: Family, tap: i32, early: i32): void {
  const isLate = tap >= early;
  const late = lateness(family.firstDelay + tap);
  phasorRow(x, family, tap);
  putProduct(g, x, rowOf(signals, tx), 0, spanBytes, false);
  if (isLate) {
    putProduct(z, x, rowOf(deltas, tx), 0, spanBytes, false);
    const spread = rowOf(spreads, tx);
    for (let q: usize = 0; q < spanBytes; q += 16) {
      const re = minus(times(realAt(z + q), f32x4.splat(late)), timesRe(x + q, spread + q));
      put(y + q, re, minus(times(imaginaryAt(z + q), f32x4.splat(late)), timesIm(x + q, spread + q)));
    }
    convolveRow(y, z, work.rowsByFft !== 0);
  } else {
    clear(y, 0, spanBytes);
  }
  if (isLate) storeResponse(responseBank(tx, 0, family.firstDelay), family.taps - early, tap - early, g, y, 1);
  if (!grid.ici) return;
  for (let q: usize = 0; q < spanBytes; q += 16) put(g + q, f32x4.neg(realAt(g + q)), f32x4.neg(imaginaryAt(g + q)));
  clear(z, 0, spanBytes);
  convolveRow(z, g, work.rowsByFft !== 0);
  storeResponse(responseBank(tx, 1, family.firstDelay), family.taps, tap, z, y, 0.5 * (late - (grid.fftSize as f32)));
}

/** Early taps have no interference to share, and their G costs half as much as their responses would. */
function receiveByTaps(user: User, rx: i32, low: usize, high: usize): void {
  const firstDelay = memberOf(user).firstDelay;
  for (let tx = 0; tx < links.txAntennas; tx++) {
    selectLink(user, rx, tx);
    turnGains();
    sumTaps(g, turnedGains, 0, firstLate, low, high);
    putProduct(received, g, rowOf(signals, tx), low, high, tx > 0);
    weigh(received, responseBank(tx, 0, firstDelay), taps - firstLate, gains + (firstLate << 3), low, high);
    if (grid.ici) weigh(received, responseBank(tx, 1, firstDelay), taps, slopes, low, high);
  }
}

/** received = (or +=) G s + Y (u delta) + X × its factor, in one pass. */
function combine(tx: i32, low: usize, high: usize): void {
  const signal = rowOf(signals, tx);
  const delta = rowOf(deltas, tx);
  const factor = rowOf(lateFactors, tx);
  const part = plane;
  const gRow = g;
  const xRow = x;
  const yRow = y;
  for (let q = low; q < high; q += 16) {
    const gRe = v128.load(gRow + q);
    const gIm = v128.load(gRow + q + part);
    const sRe = v128.load(signal + q);
    const sIm = v128.load(signal + q + part);
    const yRe = v128.load(yRow + q);
    const yIm = v128.load(yRow + q + part);
    const dRe = v128.load(delta + q);
    const dIm = v128.load(delta + q + part);
    const xRe = v128.load(xRow + q);
    const xIm = v128.load(xRow + q + part);
    const fRe = v128.load(factor + q);
    const fIm = v128.load(factor + q + part);
    const re = plus(plus(productRe(gRe, gIm, sRe, sIm), productRe(yRe, yIm, dRe, dIm)), productRe(xRe, xIm, fRe, fIm));
    const im = plus(plus(productIm(gRe, gIm, sRe, sIm), productIm(yRe, yIm, dRe, dIm)), productIm(xRe, xIm, fRe, fIm));
    putOrAdd(received + q, re, im, tx > 0);
  }
}

function receiveByUser(user: User, rx: i32, low: usize, high: usize): void {
  const from = quadOf(user.reachLow);
  const to = quadAfter(user.reachHigh);
  const spreading = grid.band > 0 && (grid.ici !== 0 || firstLateOf(memberOf(user).family) < memberOf(user).taps);
  for (let tx = 0; tx < links.txAntennas; tx++) {
    selectLink(user, rx, tx);
    turnGains();
    // Without slopes X is the late part of G, so only the early taps remain.
    sumTaps(g, turnedGains, 0, grid.ici ? taps : firstLate, low, high);
    if (firstLate < taps) {
      sumTaps(x, lateGains, firstLate, taps, from, to);
      sumTaps(y, edgeGains, firstLate, taps, low, high);
      combine(tx, low, high);
      if (spreading) putProduct(z, x, rowOf(deltas, tx), from, to, tx > 0);
    } else {
      putProduct(received, g, rowOf(signals, tx), low, high, tx > 0);
      if (spreading && tx === 0) clear(z, from, to);
    }
    if (!grid.ici) continue;
    sumTaps(g, turnedSlopes, 0, taps, from, to);
    subtractProduct(z, g, rowOf(signals, tx), from, to);
  }
  if (spreading) convolve(received, user.low << 2, user.high << 2, z, from, to, work.usersByFft !== 0);
}

function addResidual(target: usize, user: User, rx: i32, low: usize, high: usize): void {
  const member = memberOf(user);
  clear(y, low, high);
  for (let tx = 0; tx < links.txAntennas; tx++) {
    selectLink(user, rx, tx);
    weighRings(member.firstDelay);
    for (let ring = 0; ring < grid.rings; ring++) {
      const sums = rowOf(ringSums, tx * grid.rings + ring);
      for (let quad = low; quad < high; quad += 16) addTo(y + quad, times(realAt(sums + quad), ringPower(ring)));
    }
  }
  addNoise(target, user.start, user.width, member.key0, member.key1 ^ RESIDUAL_STREAM, rx, 0, y);
}

export function downlink(current: usize, previous: usize, output: usize): void {
  for (let tx = 0; tx < links.txAntennas; tx++) {
    const offset = ((tx * grid.columns) as usize) << 3;
    prepareAntenna(tx, current + offset, previous + offset);
    for (let index = 0; work.byTaps && index < links.families; index++) {
      const family = entry<Family>(links.familiesAt, index);
      for (let tap = grid.ici ? 0 : firstLateOf(index); tap < family.taps; tap++)
        respond(tx, family, tap, firstLateOf(index));
    }
  }
  for (let index = 0; index < work.users; index++) {
    const user = userAt(index);
    const member = memberOf(user);
    const low = quadOf(user.low);
    const high = quadAfter(user.high);
    const variance = member.noiseDeviation * member.noiseDeviation;
    for (let rx = 0; rx < links.rxAntennas; rx++) {
      if (work.byTaps) receiveByTaps(user, rx, low, high);
      else receiveByUser(user, rx, low, high);
      const target = output + (((rx * work.packedColumns + user.offset) as usize) << 3);
      pack(target, received, user.start, user.width);
      if (grid.rings) addResidual(target, user, rx, low, high);
      if (variance > 0)
        addNoise(target, user.start, user.width, member.key0, member.key1 ^ THERMAL_STREAM, rx, variance, 0);
    }
  }
  flushNoise();
}
