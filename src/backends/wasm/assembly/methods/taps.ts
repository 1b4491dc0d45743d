// `taps`: E is applied once for each delay, and users who share delays share the result.
// Downlink: with I = e T (u delta) + E (T u delta) - T (u E delta), a unit gain delivers T s + I, and a unit slope
// (e - N)/2 I - E (T s). Uplink: the users' spills are -T (u E sum_users c delta).
import { Delay, DelaySet, User } from "../../../../generated/assembly/records";
import { addBankSum, bankBytesPerTap, bankEntry } from "../grid/bank";
import { deliverToUsers, downlink, prepareAntenna } from "../grid/downlink";
import { convolveRow } from "../grid/envelope";
import { Link, linkOf, phasorRow, sumTaps } from "../grid/link";
import {
  accumulate,
  clear,
  grid,
  imaginaryAt,
  put,
  putProduct,
  quadAfter,
  quadOf,
  realAt,
  reserveRows,
  rowOf,
  shape,
  subtractProduct,
  timesIm,
  timesRe,
} from "../grid/rows";
import { firstLateOf, lateSamplesOf, multiplyByU } from "../grid/symbol";
import { addOwnTerms, deliverToBase, forEachSender, spills, uplink } from "../grid/uplink";
import { reserve } from "../heap";
import { broadcast, minus, plus, productIm, productRe, times } from "../simd";
import { entry, links } from "../tables";

// @unmanaged
class TapRows {
  /** Downlink: banks of what unit gains and slopes deliver, by [tx, gain or slope, delay set]. */
  responses: usize;
  /** Uplink: the sums of c delta, by [rx, late delay]. */
  pools: usize;
  /** T, T s, T u delta and I, of the tap in hand. */
  t: usize;
  ts: usize;
  tuDelta: usize;
  interference: usize;
  /** E (T s), or u E of a pool. */
  convolved: usize;
  /** The early taps' part of a user's G. */
  earlyG: usize;
}
const rows = changetype<TapRows>(memory.data(offsetof<TapRows>()));

export function tapsOpen(): void {
  if (links.uplink) rows.pools = reserveRows(links.rxAntennas * grid.lateDelays);
  else rows.responses = reserve(links.txAntennas * (1 + grid.ici) * links.delays * bankBytesPerTap());
  rows.t = reserveRows(1);
  rows.ts = reserveRows(1);
  rows.tuDelta = reserveRows(1);
  rows.interference = reserveRows(1);
  rows.convolved = reserveRows(1);
  rows.earlyG = reserveRows(1);
}

// @inline
function responseBank(tx: i32, ofSlope: i32, firstDelay: i32): usize {
  return rows.responses + ((tx * (1 + grid.ici) + ofSlope) * links.delays + firstDelay) * bankBytesPerTap();
}

/** Stores a + weight × b as one tap of a bank. */
function storeResponse(bank: usize, count: i32, tap: i32, a: usize, b: usize, weight: f32): void {
  const factor = f32x4.splat(weight);
  for (let quad: usize = 0; quad < shape.spanBytes; quad += 16) {
    const at = bankEntry(bank, count, tap, quad);
    v128.store(at, plus(realAt(a + quad), times(realAt(b + quad), factor)));
    v128.store(at, plus(imaginaryAt(a + quad), times(imaginaryAt(b + quad), factor)), 16);
  }
}

function storeResponses(tx: i32, delaySet: DelaySet, tap: i32, firstLate: i32): void {
  const end = shape.spanBytes;
  const late = lateSamplesOf(delaySet.firstDelay + tap);
  const t = rows.t;
  const ts = rows.ts;
  const interference = rows.interference;
  phasorRow(t, delaySet, tap);
  putProduct(ts, t, rowOf(downlink.s, tx), 0, end, false);
  if (tap >= firstLate) {
    const tuDelta = rows.tuDelta;
    const uEDelta = rowOf(downlink.uEDelta, tx);
    putProduct(tuDelta, t, rowOf(downlink.uDelta, tx), 0, end, false);
    for (let q: usize = 0; q < end; q += 16) {
      const re = minus(times(realAt(tuDelta + q), f32x4.splat(late)), timesRe(t + q, uEDelta + q));
      put(interference + q, re, minus(times(imaginaryAt(tuDelta + q), f32x4.splat(late)), timesIm(t + q, uEDelta + q)));
    }
    convolveRow(interference, tuDelta);
    const bank = responseBank(tx, 0, delaySet.firstDelay);
    storeResponse(bank, delaySet.taps - firstLate, tap - firstLate, ts, interference, 1);
  } else {
    clear(interference, 0, end);
  }
  if (!grid.ici) return;
  for (let q: usize = 0; q < end; q += 16) put(ts + q, f32x4.neg(realAt(ts + q)), f32x4.neg(imaginaryAt(ts + q)));
  clear(rows.convolved, 0, end);
  convolveRow(rows.convolved, ts);
  const bank = responseBank(tx, 1, delaySet.firstDelay);
  storeResponse(bank, delaySet.taps, tap, rows.convolved, interference, 0.5 * (late - (grid.fftSize as f32)));
}

/** Early taps have no interference to share, and their G costs half as much as their responses would. */
function receive(user: User, rx: i32): void {
  const low = quadOf(user.low);
  const high = quadAfter(user.high);
  for (let tx = 0; tx < links.txAntennas; tx++) {
    const link = linkOf(user, rx, tx);
    const lateGains = link.gains + (link.firstLate << 3);
    sumTaps(rows.earlyG, link, link.centredGains, 0, link.firstLate, low, high);
    putProduct(downlink.r, rows.earlyG, rowOf(downlink.s, tx), low, high, tx > 0);
    addBankSum(downlink.r, responseBank(tx, 0, link.firstDelay), link.taps - link.firstLate, lateGains, low, high);
    if (grid.ici) addBankSum(downlink.r, responseBank(tx, 1, link.firstDelay), link.taps, link.slopes, low, high);
  }
}

// @inline
function poolOf(rx: i32, delay: i32): usize {
  return rowOf(rows.pools, rx * grid.lateDelays + entry<Delay>(links.delaysAt, delay).lateIndex);
}

function addToPools(link: Link, rx: i32, low: usize, high: usize): void {
  const delta = uplink.delta;
  for (let tap = link.firstLate; tap < link.taps; tap++) {
    const pool = poolOf(rx, link.firstDelay + tap);
    let gainRe = broadcast(link.gains, 2 * tap);
    let gainIm = broadcast(link.gains, 2 * tap + 1);
    if (grid.ici) {
      const shift = f32x4.splat(0.5 * (lateSamplesOf(link.firstDelay + tap) - (grid.fftSize as f32)));
      gainRe = plus(gainRe, times(broadcast(link.slopes, 2 * tap), shift));
      gainIm = plus(gainIm, times(broadcast(link.slopes, 2 * tap + 1), shift));
    }
    for (let quad = low; quad < high; quad += 16) {
      const re = realAt(delta + quad);
      const im = imaginaryAt(delta + quad);
      accumulate(pool + quad, productRe(re, im, gainRe, gainIm), productIm(re, im, gainRe, gainIm));
    }
  }
}

function transmit(user: User, tx: i32): void {
  const low = quadOf(user.low);
  const high = quadAfter(user.high);
  for (let rx = 0; rx < links.rxAntennas; rx++) {
    const link = addOwnTerms(user, rx, tx, low, high);
    if (spills(user)) addToPools(link, rx, low, high);
  }
}

/** r -= T (u E pool), for one late tap. It leaves the pool empty. */
function subtractPool(rx: i32, delaySet: DelaySet, tap: i32): void {
  const end = shape.spanBytes;
  const pool = poolOf(rx, delaySet.firstDelay + tap);
  phasorRow(rows.t, delaySet, tap);
  clear(rows.convolved, 0, end);
  convolveRow(rows.convolved, pool);
  multiplyByU(rows.convolved, 0, end);
  subtractProduct(rowOf(uplink.r, rx), rows.t, rows.convolved, 0, end);
  clear(pool, 0, end);
}

function runDownlink(output: usize): void {
  for (let tx = 0; tx < links.txAntennas; tx++) {
    prepareAntenna(tx);
    for (let index = 0; index < links.delaySets; index++) {
      const delaySet = entry<DelaySet>(links.delaySetsAt, index);
      const firstLate = firstLateOf(index);
      for (let tap = grid.ici ? 0 : firstLate; tap < delaySet.taps; tap++) storeResponses(tx, delaySet, tap, firstLate);
    }
  }
  deliverToUsers(output, receive);
}

function runUplink(output: usize): void {
  forEachSender(transmit);
  for (let rx = 0; rx < links.rxAntennas; rx++) {
    for (let index = 0; index < links.delaySets; index++) {
      const delaySet = entry<DelaySet>(links.delaySetsAt, index);
      for (let tap = firstLateOf(index); tap < delaySet.taps; tap++) subtractPool(rx, delaySet, tap);
    }
  }
  deliverToBase(output);
}

export function tapsSymbol(output: usize): void {
  if (links.uplink) runUplink(output);
  else runDownlink(output);
}
