// The filter by overlap and save: y = sum_p u^p (h_p * x), where h_p is the impulse response of the gains' term p.
// In the uplink the users' spectra are summed, so the inverse FFT of each term is shared. In the downlink the powers of u
// move to the input, whose FFTs are shared: y = sum_p g_p * (u^p x), where g re-expands each gain about its own delay.
// A response is kept reversed and conjugated, so that the outputs come first in a window.
import { LINE_TERMS, Segment, Shift, UserChannel } from "../../../../generated/assembly/records";
import { fft, invertPoints, openFft, transformPoints } from "../fft";
import { reserve } from "../heap";
import { addProduct, addTo, broadcast, evenLanes, lessProduct, oddLanes, times } from "../simd";
import { entry, links, table } from "../tables";
import { block, line, loadTapTerms, rotationAt, segmentAt, tapTerms, timesFrom } from "./block";
import { emit, rotate } from "./output";

// @unmanaged
class Spectra {
  /** Rows lie a little more than their length apart, so that they do not share cache sets. */
  stride: usize;
  /** [user, rx, tx, term] */
  responses: usize;
  /** One sender's [tx, input term]. */
  windows: usize;
  /** [rx, output term] */
  sums: usize;
  /** One link's responses in time, as [term, re or im, sample]. */
  planes: usize;
  planeBytes: usize;
}
const rows = changetype<Spectra>(memory.data(offsetof<Spectra>()));
/** Four weights' terms, as [term, re or im]. */
const shifted = memory.data(LINE_TERMS * 32, 16);

// @inline
function rowAt(first: usize, index: i32): usize {
  return first + rows.stride * index;
}

// @inline
function responseAt(user: i32, rx: i32): usize {
  return rowAt(rows.responses, (user * line.rxAntennas + rx) * line.txAntennas * line.terms);
}

export function openConvolution(): void {
  openFft(line.fftLength);
  rows.stride = fft.pointBytes + 320;
  rows.responses = reserve(rows.stride * links.userChannels * line.rxAntennas * line.txAntennas * line.terms);
  rows.windows = reserve(rows.stride * line.txAntennas * line.inputTerms);
  rows.sums = reserve(rows.stride * line.rxAntennas * line.outputTerms);
  rows.planeBytes = ((line.before + line.after + 8) & ~3) << 2;
  rows.planes = reserve(2 * rows.planeBytes * line.terms);
}

function addTap(shift: Shift): void {
  const scale = f32(1) / f32(line.fftLength);
  for (let i = 0; i < shift.weights; i += 4) {
    for (let part = 0; part < 2 * line.terms; part++) v128.store(shifted + (part << 4), broadcast(tapTerms, part));
    const delay = f32x4.neg(timesFrom(0, i - shift.oldest));
    for (let low = 0; low < line.inputTerms - 1; low++) {
      for (let at = shifted + ((2 * line.terms - 3) << 4); at >= shifted + (low << 5); at -= 16) {
        v128.store(at, addProduct(v128.load(at), v128.load(at, 32), delay));
      }
    }
    const weights = times(v128.load(table(shift.weightsAt + i)), f32x4.splat(scale));
    const first = rows.planes + ((line.before - shift.oldest + i) << 2);
    for (let part = 0; part < 2 * line.terms; part++) {
      addTo(first + part * rows.planeBytes, times(v128.load(shifted + (part << 4)), weights));
    }
  }
}

function transformLink(target: usize, user: i32, rx: i32, tx: i32): void {
  const userChannel = entry<UserChannel>(links.userChannelsAt, user);
  const length = line.before + line.after + 1;
  memory.fill(rows.planes, 0, 2 * rows.planeBytes * line.terms);
  for (let tap = 0; tap < userChannel.taps; tap++) {
    loadTapTerms(user, rx, tx, tap);
    addTap(entry<Shift>(links.delaysAt, userChannel.firstDelay + tap));
  }
  for (let p = 0; p < line.terms; p++) {
    const plane = rows.planes + 2 * p * rows.planeBytes;
    const row = rowAt(target, p);
    memory.fill(row, 0, fft.pointBytes);
    for (let k = 0; k < length; k += 4) {
      v128.store(row + (k << 3), v128.load(plane + (k << 2)));
      v128.store(row + (k << 3), f32x4.neg(v128.load(plane + rows.planeBytes + (k << 2))), 16);
    }
    // An uplink user's offset must come before the sum, so it turns both the response and the input.
    if (links.uplink && line.rotationsAt >= 0) rotate(row, length, rotationAt(0, userChannel.clock), 0);
    fft.points = row;
    transformPoints();
  }
}

export function transformResponses(): void {
  for (let user = 0; user < links.userChannels; user++) {
    for (let rx = 0; rx < line.rxAntennas; rx++) {
      for (let tx = 0; tx < line.txAntennas; tx++)
        transformLink(rowAt(responseAt(user, rx), tx * line.terms), user, rx, tx);
    }
  }
}

function loadWindow(row: usize, channel: i32, first: i32, count: i32): void {
  const stride = (line.inputChannels as usize) << 3;
  let from = block.input + first * stride + (channel << 3);
  let at = row;
  for (const end = row + ((count & ~3) << 3); at < end; at += 32, from += 4 * stride) {
    const low = v128.load64_lane(from + stride, v128.load64_zero(from), 1);
    const high = v128.load64_lane(from + 3 * stride, v128.load64_zero(from + 2 * stride), 1);
    v128.store(at, evenLanes(low, high));
    v128.store(at, oddLanes(low, high), 16);
  }
  memory.fill(at, 0, row + fft.pointBytes - at);
  for (let lane = 0; lane < (count & 3); lane++, at += 4, from += stride) {
    store<f32>(at, load<f32>(from));
    store<f32>(at, load<f32>(from, 4), 16);
  }
}

function transformWindows(index: i32, sender: i32): void {
  const segment = segmentAt(index);
  const count = line.before + segment.samples + line.after;
  for (let tx = 0; tx < line.txAntennas; tx++) {
    const first = rowAt(rows.windows, tx * line.inputTerms);
    loadWindow(first, sender * line.txAntennas + tx, segment.first, count);
    if (links.uplink && line.rotationsAt >= 0) {
      const rotation = rotationAt(index, entry<UserChannel>(links.userChannelsAt, sender).clock);
      rotate(first, count, rotation, rotation.phase);
    }
    for (let p = 0; p < line.inputTerms; p++) {
      const row = rowAt(first, p);
      for (let i = 0, at = row; p + 1 < line.inputTerms && i < line.fftLength; i += 4, at += 32) {
        const time = timesFrom(segment.time, i - line.before);
        v128.store(at + rows.stride, times(v128.load(at), time));
        v128.store(at + rows.stride, times(v128.load(at, 16), time), 16);
      }
      fft.points = row;
      transformPoints();
    }
  }
}

/** Sums each window times the conjugate of its response. Responses are `step` bytes apart. */
function multiply(target: usize, responses: usize, step: usize, adds: bool): void {
  const last = rowAt(rows.windows, line.txAntennas * line.inputTerms);
  for (let window = rows.windows, response = responses; window < last; window += rows.stride, response += step) {
    if (adds || window > rows.windows) multiplyRow(target, window, response, true);
    else multiplyRow(target, window, response, false);
  }
}

// @inline
function multiplyRow(target: usize, window: usize, response: usize, adds: bool): void {
  for (let x = window, h = response, y = target, end = target + fft.pointBytes; y < end; x += 32, h += 32, y += 32) {
    const xRe = v128.load(x);
    const xIm = v128.load(x, 16);
    const hRe = v128.load(h);
    const hIm = v128.load(h, 16);
    const re = adds ? addProduct(v128.load(y), xRe, hRe) : times(xRe, hRe);
    const im = adds ? addProduct(v128.load(y, 16), xIm, hRe) : times(xIm, hRe);
    v128.store(y, addProduct(re, xIm, hIm));
    v128.store(y, lessProduct(im, xRe, hIm), 16);
  }
}

/** Leaves y in the first of an antenna's rows. */
function invertTerms(first: usize, segment: Segment): void {
  for (let p = line.outputTerms - 1; p >= 0; p--) {
    const row = rowAt(first, p);
    fft.points = row;
    invertPoints();
    for (let i = 0, at = row; p + 1 < line.outputTerms && i < segment.samples; i += 4, at += 32) {
      const time = timesFrom(segment.time, i);
      v128.store(at, addProduct(v128.load(at), v128.load(at + rows.stride), time));
      v128.store(at, addProduct(v128.load(at, 16), v128.load(at + rows.stride, 16), time), 16);
    }
  }
}

export function convolveSegment(index: i32): void {
  const segment = segmentAt(index);
  for (let user = 0; user < links.userChannels; user++) {
    if (links.uplink || user === 0) transformWindows(index, user);
    for (let rx = 0; rx < line.rxAntennas; rx++) {
      const sums = rowAt(rows.sums, rx * line.outputTerms);
      for (let p = 0; p < line.outputTerms; p++) {
        const step = rows.stride * line.outputTerms;
        multiply(rowAt(sums, p), rowAt(responseAt(user, rx), p), step, links.uplink !== 0 && user > 0);
      }
      if (links.uplink && user + 1 < links.userChannels) continue;
      invertTerms(sums, segment);
      if (!links.uplink && line.rotationsAt >= 0) {
        const rotation = rotationAt(index, entry<UserChannel>(links.userChannelsAt, user).clock);
        rotate(sums, segment.samples, rotation, rotation.phase);
      }
      emit(sums, segment, links.uplink ? 0 : user, rx);
    }
  }
}
