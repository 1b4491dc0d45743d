// y[n] = sum_l c_l(n) x(n - d_l), as it is written. It wins for short blocks and for few taps.
import {
  DIRECT_SAMPLES,
  INTERPOLATOR_TAPS,
  LINE_TERMS,
  Segment,
  Shift,
  UserChannel,
} from "../../../../generated/assembly/records";
import { reserve } from "../heap";
import { addProduct, addTo, broadcast, plus, productIm, productRe } from "../simd";
import { entry, links, table } from "../tables";
import { block, line, loadTapTerms, rotationAt, segmentAt, tapTerms, timesFrom } from "./block";
import { emit, rotate } from "./output";

/** A delayed row is its real parts, then its imaginary parts this far on. Vectors may run past the segment's end. */
const PART: usize = (DIRECT_SAMPLES + 16) * 4;
const TAP_BYTES: usize = LINE_TERMS * 8;

// @unmanaged
class DirectRows {
  /** The input, as [channel, re or im, sample]. */
  planes: usize;
  planeBytes: usize;
  /** x(n - d): [tx, delay] in the downlink, and one user's [tx, tap] in the uplink. */
  delayed: usize;
  /** One antenna's polynomials about the segment's middle, as [tx, tap, term, re or im]. */
  gains: usize;
  /** What one antenna gets of one user. */
  output: usize;
  /** In the uplink, y for each receive antenna. */
  sums: usize;
}
const rows = changetype<DirectRows>(memory.data(offsetof<DirectRows>()));

// @inline
function rowAt(first: usize, index: i32): usize {
  return first + 2 * PART * index;
}

export function openDirect(): void {
  const inputSamples = line.before + line.samples + line.after;
  const parts = 2 * line.inputChannels;
  rows.planeBytes = (inputSamples as usize) << 2;
  rows.planes = reserve(rows.planeBytes * parts);
  rows.delayed = reserve(2 * PART * line.txAntennas * (links.uplink ? links.tapStride : links.delays));
  rows.gains = reserve(TAP_BYTES * links.tapStride * line.txAntennas);
  rows.output = reserve(2 * PART);
  rows.sums = reserve(2 * PART * line.rxAntennas);
  for (let part = 0; part < parts; part++) {
    const plane = rows.planes + part * rows.planeBytes;
    const first = block.input + (part << 2);
    for (let n = 0; n < inputSamples; n++) store<f32>(plane + (n << 2), load<f32>(first + ((n * parts) << 2)));
  }
}

function interpolate(target: usize, source: usize, weights: usize, count: i32): void {
  for (let at: usize = 0; at < (count as usize) << 2; at += 64) {
    let a = f32x4.splat(0);
    let b = a;
    let c = a;
    let d = a;
    for (let i: usize = 0; i < (INTERPOLATOR_TAPS as usize) << 2; i += 4) {
      const weight = v128.load32_splat(weights + i);
      const from = source + at + i;
      a = addProduct(a, weight, v128.load(from));
      b = addProduct(b, weight, v128.load(from, 16));
      c = addProduct(c, weight, v128.load(from, 32));
      d = addProduct(d, weight, v128.load(from, 48));
    }
    v128.store(target + at, a);
    v128.store(target + at, b, 16);
    v128.store(target + at, c, 32);
    v128.store(target + at, d, 48);
  }
}

/** Fills `delayed` from consecutive input channels and delays. */
function delayInputs(firstChannel: i32, firstDelay: i32, delays: i32, segment: Segment): void {
  for (let row = 0; row < line.txAntennas * delays; row++) {
    const shift = entry<Shift>(links.delaysAt, firstDelay + (row % delays));
    for (let part = 0; part < 2; part++) {
      const target = rowAt(rows.delayed, row) + part * PART;
      const plane = rows.planes + (2 * (firstChannel + row / delays) + part) * rows.planeBytes;
      const source = plane + ((line.before + segment.first - shift.oldest) << 2);
      if (shift.weights === 1) memory.copy(target, source, segment.samples << 2);
      else interpolate(target, source, table(shift.weightsAt), segment.samples);
    }
  }
}

/** Rewrites each tap's polynomial in u - `time`, by Horner's rule over and over. */
function centreGains(user: i32, taps: i32, rx: i32, time: f32): void {
  const shift = f32x4.splat(time);
  for (let tx = 0, at = rows.gains; tx < line.txAntennas; tx++) {
    for (let tap = 0; tap < taps; tap++, at += TAP_BYTES) {
      loadTapTerms(user, rx, tx, tap);
      for (let low = 0; low < line.terms - 1; low++) {
        for (let term = tapTerms + ((line.terms - 2) << 3); term >= tapTerms + (low << 3); term -= 8) {
          v128.store64_lane(term, addProduct(v128.load64_zero(term), v128.load64_zero(term + 8), shift), 0);
        }
      }
      v128.store(at, v128.load(tapTerms));
      v128.store(at, v128.load(tapTerms, 16), 16);
    }
  }
}

// @inline
function gainPart(terms: usize, time: v128, straight: bool): v128 {
  if (straight) return addProduct(broadcast(terms, 0), broadcast(terms, 2), time);
  const high = addProduct(broadcast(terms, 4), broadcast(terms, 6), time);
  return addProduct(broadcast(terms, 0), addProduct(broadcast(terms, 2), high, time), time);
}

// @inline
function sumTaps(count: i32, start: f32, firstRow: usize, txStride: usize, taps: i32, straight: bool): void {
  for (let i = 0; i < count; i += 4) {
    const time = timesFrom(start, i);
    let re = f32x4.splat(0);
    let im = re;
    for (let tx = 0, terms = rows.gains; tx < line.txAntennas; tx++) {
      let x = firstRow + tx * txStride + (i << 2);
      for (const end = terms + taps * TAP_BYTES; terms < end; terms += TAP_BYTES, x += 2 * PART) {
        const gainRe = gainPart(terms, time, straight);
        const gainIm = gainPart(terms + 4, time, straight);
        re = plus(re, productRe(v128.load(x), v128.load(x, PART), gainRe, gainIm));
        im = plus(im, productIm(v128.load(x), v128.load(x, PART), gainRe, gainIm));
      }
    }
    v128.store(rows.output + (i << 3), re);
    v128.store(rows.output + (i << 3), im, 16);
  }
}

/** Fills `output` with what one antenna gets of one user. */
function receive(index: i32, user: i32, rx: i32): void {
  const segment = segmentAt(index);
  const userChannel = entry<UserChannel>(links.userChannelsAt, user);
  const firstRow = links.uplink ? rows.delayed : rowAt(rows.delayed, userChannel.firstDelay);
  const txStride = 2 * PART * (links.uplink ? userChannel.taps : links.delays);
  const half = f32(0.5) * line.timeStep * f32(segment.samples - 1);
  centreGains(user, userChannel.taps, rx, segment.time + half);
  if (line.straight) sumTaps(segment.samples, -half, firstRow, txStride, userChannel.taps, true);
  else sumTaps(segment.samples, -half, firstRow, txStride, userChannel.taps, false);
  if (line.rotationsAt < 0) return;
  const rotation = rotationAt(index, userChannel.clock);
  rotate(rows.output, segment.samples, rotation, rotation.phase);
}

export function sumSegment(index: i32): void {
  const segment = segmentAt(index);
  const bytes = ((segment.samples + 3) & ~3) << 3;
  if (!links.uplink) delayInputs(0, 0, links.delays, segment);
  for (let user = 0; user < links.userChannels; user++) {
    const userChannel = entry<UserChannel>(links.userChannelsAt, user);
    if (links.uplink) delayInputs(user * line.txAntennas, userChannel.firstDelay, userChannel.taps, segment);
    for (let rx = 0; rx < line.rxAntennas; rx++) {
      receive(index, user, rx);
      if (!links.uplink) emit(rows.output, segment, user, rx);
      else for (let at = 0; at < bytes; at += 16) addTo(rowAt(rows.sums, rx) + at, v128.load(rows.output + at));
    }
  }
  for (let rx = 0; links.uplink && rx < line.rxAntennas; rx++) {
    emit(rowAt(rows.sums, rx), segment, 0, rx);
    memory.fill(rowAt(rows.sums, rx), 0, bytes);
  }
}
