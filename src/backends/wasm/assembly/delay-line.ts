// The time-domain filter, y[n] = sum_l c_l(n) x(n - d_l).
// Input is taken apart into planes, and then worked through in chunks that stay in cache.
import {
  ClockReading,
  INTERPOLATOR_TAPS,
  Line,
  SAMPLE_STREAM,
  Shift,
  UserChannel,
} from "../../../generated/assembly/records";
import { fadeUserChannel } from "./fading/gains";
import { reserve } from "./heap";
import { cosine, sine } from "./phase";
import { DRAW_BYTES, draws, gaussians, setDraw } from "./random";
import { addTo, countFrom, minus, plus, productIm, productRe, times, zipHigh, zipLow } from "./simd";
import { entry, linkBytes, links, table, userChannelBytes } from "./tables";

export const line = changetype<Line>(memory.data(offsetof<Line>()));
/** The most samples in a chunk, and the most knots' intervals. */
const CHUNK_SAMPLES = 256;
const CHUNK_INTERVALS = 16;
/** A chunk's row is its real parts, then its imaginary parts this far on. Vectors may run past the chunk's end. */
const PART: usize = (CHUNK_SAMPLES + 16) * 4;

// @unmanaged
class FilterRows {
  /** Every clock at every knot. */
  readings: usize;
  /** The input, as [channel, re or im, sample]. */
  planes: usize;
  planeBytes: usize;
  /** x(n - d): [tx, delay] in the downlink, and one user's [tx, tap] in the uplink. */
  delayed: usize;
  /** One user's gains at the chunk's knots. */
  knotGains: usize;
  /** One antenna's gains and their changes over an interval, as [tx, tap, gain re, gain im, change re, change im]. */
  ramps: usize;
  /** What one antenna gets of one user. */
  output: usize;
  /** In the uplink, y for each receive antenna. */
  sums: usize;
}
const rows = changetype<FilterRows>(memory.data(offsetof<FilterRows>()));

export function lineAddress(): usize {
  return changetype<usize>(line);
}

// @inline
function rowAt(first: usize, index: i32): usize {
  return first + 2 * PART * index;
}

// @inline
function readingsAt(knot: i32): usize {
  return rows.readings + knot * links.clocks * (1 + line.hasOffset) * offsetof<ClockReading>();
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
      a = plus(a, times(weight, v128.load(from)));
      b = plus(b, times(weight, v128.load(from, 16)));
      c = plus(c, times(weight, v128.load(from, 32)));
      d = plus(d, times(weight, v128.load(from, 48)));
    }
    v128.store(target + at, a);
    v128.store(target + at, b, 16);
    v128.store(target + at, c, 32);
    v128.store(target + at, d, 48);
  }
}

/** Fills `delayed` from consecutive input channels and delays. `first` counts from the block's first output. */
function delayInputs(firstChannel: i32, firstDelay: i32, delays: i32, first: i32, count: i32): void {
  for (let row = 0; row < links.txAntennas * delays; row++) {
    const shift = entry<Shift>(links.delaysAt, firstDelay + (row % delays));
    for (let part = 0; part < 2; part++) {
      const target = rowAt(rows.delayed, row) + part * PART;
      const source =
        rows.planes +
        (2 * (firstChannel + row / delays) + part) * rows.planeBytes +
        ((line.before + first - shift.whole) << 2);
      if (shift.interpolatorAt < 0) memory.copy(target, source, count << 2);
      else interpolate(target, source - 2 * INTERPOLATOR_TAPS, table(shift.interpolatorAt), count);
    }
  }
}

/** Multiplies samples by the frequency offset's phasor. `since` is the first one's distance from the reading. */
function applyOffset(row: usize, count: i32, since: i32, reading: ClockReading): void {
  const turnsPerSample = f32x4.splat(reading.radiansPerSample * 0.15915494309189535);
  const startRe = f32x4.splat(reading.rotationRe);
  const startIm = f32x4.splat(reading.rotationIm);
  for (let i = 0; i < count; i += 4) {
    const turns = times(f32x4.convert_i32x4_s(countFrom(since + i)), turnsPerSample);
    const phase = i32x4.trunc_sat_f32x4_s(times(minus(turns, f32x4.nearest(turns)), f32x4.splat(4294967296)));
    const turnRe = productRe(cosine(phase), sine(phase), startRe, startIm);
    const turnIm = productIm(cosine(phase), sine(phase), startRe, startIm);
    const re = v128.load(row + (i << 2));
    const im = v128.load(row + (i << 2), PART);
    v128.store(row + (i << 2), productRe(re, im, turnRe, turnIm));
    v128.store(row + (i << 2), productIm(re, im, turnRe, turnIm), PART);
  }
}

/** Sums the taps over part of one interval between knots. */
function sumInterval(offset: usize, count: i32, since: i32, firstRow: usize, txStride: usize, taps: i32): void {
  const step = f32(1) / (line.knotSamples as f32);
  // Each sample's place in the interval, which its sum then replaces.
  for (let i = 0; i < count; i += 4) {
    v128.store(rows.output + offset + (i << 2), times(f32x4.convert_i32x4_s(countFrom(since + i)), f32x4.splat(step)));
  }
  const firstRamp = rows.ramps;
  const target = rows.output;
  for (let at = offset; at < offset + (count << 2); at += 16) {
    const fraction = v128.load(target + at);
    let re = f32x4.splat(0);
    let im = re;
    let ramp = firstRamp;
    for (let tx = 0; tx < links.txAntennas; tx++) {
      let x = firstRow + tx * txStride + at;
      for (const end = ramp + (taps << 4); ramp < end; ramp += 16, x += 2 * PART) {
        const gainRe = plus(v128.load32_splat(ramp), times(v128.load32_splat(ramp, 8), fraction));
        const gainIm = plus(v128.load32_splat(ramp, 4), times(v128.load32_splat(ramp, 12), fraction));
        const xRe = v128.load(x);
        const xIm = v128.load(x, PART);
        re = plus(re, productRe(xRe, xIm, gainRe, gainIm));
        im = plus(im, productIm(xRe, xIm, gainRe, gainIm));
      }
    }
    v128.store(target + at, re);
    v128.store(target + at, im, PART);
  }
}

/** Fills `output` with what one antenna gets of one user. `start` and `end` count from the block's first knot. */
function receive(userChannel: UserChannel, rx: i32, start: i32, end: i32): void {
  const firstRow = links.uplink ? rows.delayed : rowAt(rows.delayed, userChannel.firstDelay);
  const txStride = 2 * PART * (links.uplink ? userChannel.taps : links.delays);
  const firstKnot = start / line.knotSamples;
  for (let knot = firstKnot; knot * line.knotSamples < end; knot++) {
    let ramp = rows.ramps;
    for (let tx = 0; tx < links.txAntennas; tx++) {
      const link =
        rows.knotGains + (knot - firstKnot) * userChannelBytes() + (rx * links.txAntennas + tx) * linkBytes();
      for (let gain = link; gain < link + (userChannel.taps << 3); gain += 8, ramp += 16) {
        store<u64>(ramp, load<u64>(gain));
        v128.store64_lane(ramp, minus(v128.load64_zero(gain + userChannelBytes()), v128.load64_zero(gain)), 0, 8);
      }
    }
    const from = max(start, knot * line.knotSamples);
    const count = min(end, (knot + 1) * line.knotSamples) - from;
    const since = from - knot * line.knotSamples;
    const offset = ((from - start) as usize) << 2;
    sumInterval(offset, count, since, firstRow, txStride, userChannel.taps);
    if (!line.hasOffset) continue;
    applyOffset(
      rows.output + offset,
      count,
      since,
      changetype<ClockReading>(readingsAt(knot) + (links.clocks + userChannel.clock) * offsetof<ClockReading>()),
    );
  }
}

function addSampleNoise(row: usize, start: i32, count: i32, key0: u32, key1: u32, antenna: i32, deviation: f32): void {
  const firstLow = i32x4.splat(line.counterLow);
  // A chunk has at most as many quads as there are draws.
  let end = draws;
  for (let i = 0; deviation > 0 && i < count; i += 4, end += DRAW_BYTES) {
    const low = i32x4.add(firstLow, countFrom(start + i));
    // A true comparison is -1, so this carries into the high word.
    const high = i32x4.sub(i32x4.splat(line.counterHigh | (antenna << 24)), i32x4.lt_u(low, firstLow));
    setDraw(end, key0, key1 ^ SAMPLE_STREAM, low, high);
    v128.store(end, f32x4.splat(deviation * deviation), 32);
  }
  gaussians(end);
  for (let draw = draws, at = row; draw < end; draw += DRAW_BYTES, at += 16) {
    addTo(at, v128.load(draw));
    addTo(at + PART, v128.load(draw, 16));
  }
}

/** Writes one channel of [sample, channel]. */
function interleave(target: usize, row: usize, count: i32): void {
  const stride = (line.outputChannels as usize) << 3;
  for (let i = 0; i < count; i += 4) {
    const low = zipLow(v128.load(row + (i << 2)), v128.load(row + (i << 2), PART));
    const high = zipHigh(v128.load(row + (i << 2)), v128.load(row + (i << 2), PART));
    const at = target + i * stride;
    v128.store64_lane(at, low, 0);
    if (i + 1 < count) v128.store64_lane(at + stride, low, 1);
    if (i + 2 < count) v128.store64_lane(at + 2 * stride, high, 0);
    if (i + 3 < count) v128.store64_lane(at + 3 * stride, high, 1);
  }
}

function filterChunk(start: i32, end: i32, output: usize): void {
  const count = end - start;
  const firstKnot = start / line.knotSamples;
  if (!links.uplink) delayInputs(0, 0, links.delays, start - line.skip, count);
  for (let index = 0; index < links.userChannels; index++) {
    const userChannel = entry<UserChannel>(links.userChannelsAt, index);
    if (links.uplink)
      delayInputs(index * links.txAntennas, userChannel.firstDelay, userChannel.taps, start - line.skip, count);
    for (let knot = firstKnot; (knot - 1) * line.knotSamples < end; knot++) {
      fadeUserChannel(index, readingsAt(knot), rows.knotGains + (knot - firstKnot) * userChannelBytes(), 0);
    }
    for (let rx = 0; rx < links.rxAntennas; rx++) {
      receive(userChannel, rx, start, end);
      if (links.uplink) {
        for (let at: usize = 0; at < (count as usize) << 2; at += 16) {
          addTo(rowAt(rows.sums, rx) + at, v128.load(rows.output + at));
          addTo(rowAt(rows.sums, rx) + at + PART, v128.load(rows.output + at, PART));
        }
      } else {
        addSampleNoise(rows.output, start, count, userChannel.key0, userChannel.key1, rx, userChannel.noiseDeviation);
        interleave(output + ((index * links.rxAntennas + rx) << 3), rows.output, count);
      }
    }
  }
  for (let rx = 0; links.uplink && rx < links.rxAntennas; rx++) {
    addSampleNoise(rowAt(rows.sums, rx), start, count, links.noiseKey0, links.noiseKey1, rx, links.noiseDeviation);
    interleave(output + (rx << 3), rowAt(rows.sums, rx), count);
    memory.fill(rowAt(rows.sums, rx), 0, 2 * PART);
  }
}

export function filterBlock(readingsAddress: usize, input: usize, output: usize): void {
  const inputSamples = line.before + line.samples + line.after;
  rows.readings = readingsAddress;
  rows.planeBytes = (inputSamples as usize) << 2;
  rows.planes = reserve(2 * rows.planeBytes * line.inputChannels);
  rows.delayed = reserve(2 * PART * links.txAntennas * (links.uplink ? links.tapStride : links.delays));
  rows.knotGains = reserve((CHUNK_INTERVALS + 1) * userChannelBytes());
  rows.ramps = reserve(2 * linkBytes() * links.txAntennas);
  rows.output = reserve(2 * PART);
  rows.sums = reserve(2 * PART * links.rxAntennas);
  const parts = 2 * line.inputChannels;
  for (let part = 0; part < parts; part++) {
    const plane = rows.planes + part * rows.planeBytes;
    for (let n = 0; n < inputSamples; n++) store<f32>(plane + (n << 2), load<f32>(input + ((n * parts + part) << 2)));
  }
  const chunk = min(CHUNK_SAMPLES, CHUNK_INTERVALS * line.knotSamples);
  for (let start = 0; start < line.skip + line.samples; start += chunk) {
    const from = max(start, line.skip);
    filterChunk(
      from,
      min(start + chunk, line.skip + line.samples),
      output + (((from - line.skip) * line.outputChannels) << 3),
    );
  }
}
