// Generated gains at the window's nodes, straight into the lanes: each tap's polynomial, at four symbols' times.
import { ClockReading, TAYLOR_TERMS, UserChannel } from "../../../../generated/assembly/records";
import { polynomialsOf } from "../fading/gains";
import { reserve } from "../heap";
import { addProduct, broadcast, productIm, productRe, times } from "../simd";
import { linkBytes, links } from "../tables";
import { clusters, im, lanes, re, set, symbolOf } from "./lanes";

/** A node's segments, fractions and rotations (real, then imaginary), each as a vector. */
const NODE_BYTES: usize = 64;

// @unmanaged
class NodeReadings {
  /** By node. */
  vectors: usize;
  /** The clock that they are of, or -1. */
  clock: i32;
  /** Whether all are in one segment, and whether any is rotated. */
  oneSegment: bool;
  rotated: bool;
}
const nodes = changetype<NodeReadings>(memory.data(offsetof<NodeReadings>()));

export function openNodes(): void {
  nodes.vectors = reserve(clusters.planes * NODE_BYTES);
}

/** Call when the lanes take other symbols. */
export function forgetNodes(): void {
  nodes.clock = -1;
}

function readClock(clock: i32): void {
  nodes.clock = clock;
  nodes.oneSegment = true;
  nodes.rotated = false;
  for (let node = 0; node < clusters.planes; node++) {
    for (let lane = 0; lane < 4; lane++) {
      const index = (symbolOf(lane) * clusters.planes + node) * links.clocks + clock;
      const reading = changetype<ClockReading>(lanes.readings + index * offsetof<ClockReading>());
      const target = nodes.vectors + node * NODE_BYTES + (lane << 2);
      store<i32>(target, reading.segment);
      store<f32>(target, reading.fraction, 16);
      store<f32>(target, reading.rotationRe, 32);
      store<f32>(target, reading.rotationIm, 48);
      if (reading.segment !== load<i32>(nodes.vectors)) nodes.oneSegment = false;
      if (reading.rotationRe !== 1 || reading.rotationIm !== 0) nodes.rotated = true;
    }
  }
}

/** Horner's rule in t^2, on every other term of one part. Two such sums do not wait for each other. */
// @inline
function alternate(a: v128, b: v128, c: v128, d: v128, square: v128): v128 {
  return addProduct(a, addProduct(b, addProduct(c, d, square), square), square);
}

/** One part of a tap's gain. */
// @inline
function polynomial(term: usize, t: v128, square: v128): v128 {
  const even = alternate(broadcast(term, 0), broadcast(term, 16), broadcast(term, 32), broadcast(term, 48), square);
  const odd = alternate(broadcast(term, 8), broadcast(term, 24), broadcast(term, 40), broadcast(term, 56), square);
  return addProduct(even, odd, t);
}

/** The same at two nodes, with the same rounding. */
// @inline
function storePair(target: usize, term: usize, t0: v128, t1: v128, square0: v128, square1: v128): void {
  let a = v128.load32_splat(term);
  let b = v128.load32_splat(term, 64);
  let c = v128.load32_splat(term, 128);
  let d = v128.load32_splat(term, 192);
  const even0 = alternate(a, b, c, d, square0);
  const even1 = alternate(a, b, c, d, square1);
  a = v128.load32_splat(term, 32);
  b = v128.load32_splat(term, 96);
  c = v128.load32_splat(term, 160);
  d = v128.load32_splat(term, 224);
  v128.store(target, addProduct(even0, alternate(a, b, c, d, square0), t0));
  v128.store(target, addProduct(even1, alternate(a, b, c, d, square1), t1), 32);
}

/** Writes only the lanes whose time lies in the segment. */
function evaluateNode(values: usize, first: usize, taps: i32, node: i32, segment: i32): void {
  const vectors = nodes.vectors + node * NODE_BYTES;
  const t = v128.load(vectors, 16);
  const square = times(t, t);
  const mask = i32x4.eq(v128.load(vectors), i32x4.splat(segment));
  const stride = (clusters.planes as usize) << 5;
  for (let link = 0, count = links.txAntennas * links.rxAntennas; link < count; link++) {
    const quads = first + link * linkBytes() * TAYLOR_TERMS;
    let target = values + link * links.tapStride * stride + (node << 5);
    for (let tap = 0; tap < taps; tap++, target += stride) {
      const term = quads + (tap >> 2) * (TAYLOR_TERMS * 32) + ((tap & 3) << 2);
      const real = polynomial(term, t, square);
      const imaginary = polynomial(term + 16, t, square);
      set(target, v128.bitselect(real, re(target), mask), v128.bitselect(imaginary, im(target), mask));
    }
  }
}

/** The usual case, two nodes in one segment, reads each term once. */
function evaluatePair(values: usize, first: usize, taps: i32): void {
  const t0 = v128.load(nodes.vectors, 16);
  const t1 = v128.load(nodes.vectors + NODE_BYTES, 16);
  const square0 = times(t0, t0);
  const square1 = times(t1, t1);
  for (let link = 0, count = links.txAntennas * links.rxAntennas; link < count; link++) {
    const quads = first + link * linkBytes() * TAYLOR_TERMS;
    let target = values + ((link * links.tapStride) << 6);
    for (let tap = 0; tap < taps; tap++, target += 64) {
      const term = quads + (tap >> 2) * (TAYLOR_TERMS * 32) + ((tap & 3) << 2);
      storePair(target, term, t0, t1, square0, square1);
      storePair(target + 16, term + 16, t0, t1, square0, square1);
    }
  }
}

/** Writes the gains of those nodes and lanes that lie in one segment. */
function evaluateSegment(values: usize, index: i32, channel: UserChannel, segment: i32): void {
  const first = polynomialsOf(index, channel, segment);
  if (nodes.oneSegment && clusters.planes === 2) evaluatePair(values, first, channel.taps);
  else for (let node = 0; node < clusters.planes; node++) evaluateNode(values, first, channel.taps, node, segment);
}

function rotate(values: usize): void {
  const end = values + ((links.txAntennas * links.rxAntennas * links.tapStride * clusters.planes) << 5);
  for (let node = 0; node < clusters.planes; node++) {
    const turnRe = v128.load(nodes.vectors + node * NODE_BYTES, 32);
    const turnIm = v128.load(nodes.vectors + node * NODE_BYTES, 48);
    for (let value = values + (node << 5); value < end; value += clusters.planes << 5)
      set(value, productRe(re(value), im(value), turnRe, turnIm), productIm(re(value), im(value), turnRe, turnIm));
  }
}

/** Writes one user's gains, as [link, tap, node]. Time runs forward, so that each segment is expanded once. */
export function fadeAtNodes(values: usize, index: i32, channel: UserChannel): void {
  if (nodes.clock !== channel.clock) readClock(channel.clock);
  let segment = load<i32>(nodes.vectors);
  evaluateSegment(values, index, channel, segment);
  for (let lane = 0; lane < 4 && !nodes.oneSegment; lane++) {
    for (let node = 0; node < clusters.planes; node++) {
      const next = load<i32>(nodes.vectors + node * NODE_BYTES + (lane << 2));
      if (next !== segment) evaluateSegment(values, index, channel, next);
      segment = next;
    }
  }
  if (nodes.rotated) rotate(values);
}
