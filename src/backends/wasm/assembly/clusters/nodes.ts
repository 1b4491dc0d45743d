// Generated gains at the window's nodes, straight into the lanes: each tap's polynomial, at four symbols' times.
import { ClockReading, TAYLOR_TERMS, UserChannel } from "../../../../generated/assembly/records";
import { polynomialsOf } from "../fading/gains";
import { reserve } from "../heap";
import { addProduct, productIm, productRe, times } from "../simd";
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

/** Terms n and n + 1 of one part, as a line in t. */
// @inline
function line(term: usize, t: v128): v128 {
  return addProduct(v128.load32_splat(term), v128.load32_splat(term, 32), t);
}

/** One part of a tap's gain, by Estrin's scheme, whose steps do not wait for each other as Horner's do. */
// @inline
function polynomial(term: usize, t: v128, square: v128, fourth: v128): v128 {
  const low = addProduct(line(term, t), line(term + 64, t), square);
  return addProduct(low, addProduct(line(term + 128, t), line(term + 192, t), square), fourth);
}

// @inline
function evaluateNode(values: usize, first: usize, taps: i32, node: i32, segment: i32, masked: bool): void {
  const vectors = nodes.vectors + node * NODE_BYTES;
  const t = v128.load(vectors, 16);
  const square = times(t, t);
  const fourth = times(square, square);
  const mask = i32x4.eq(v128.load(vectors), i32x4.splat(segment));
  const stride = (clusters.planes as usize) << 5;
  for (let link = 0, count = links.txAntennas * links.rxAntennas; link < count; link++) {
    const quads = first + link * linkBytes() * TAYLOR_TERMS;
    let target = values + link * links.tapStride * stride + (node << 5);
    for (let tap = 0; tap < taps; tap++, target += stride) {
      const term = quads + (tap >> 2) * (TAYLOR_TERMS * 32) + ((tap & 3) << 2);
      const real = polynomial(term, t, square, fourth);
      const imaginary = polynomial(term + 16, t, square, fourth);
      if (masked) set(target, v128.bitselect(real, re(target), mask), v128.bitselect(imaginary, im(target), mask));
      else set(target, real, imaginary);
    }
  }
}

/** Writes the gains of those nodes and lanes that lie in one segment. */
function evaluateSegment(values: usize, index: i32, channel: UserChannel, segment: i32): void {
  const first = polynomialsOf(index, channel, segment);
  for (let node = 0; node < clusters.planes; node++) {
    if (nodes.oneSegment) evaluateNode(values, first, channel.taps, node, segment, false);
    else evaluateNode(values, first, channel.taps, node, segment, true);
  }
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
