// Tap gains. Over each segment of its clock a tap is a Taylor polynomial of its sum of sinusoids, so the sum itself
// is taken four times in a Doppler period and not once a symbol.
import { Member, TAYLOR_TERMS, Tick } from "../../../generated/assembly/records";
import { expand, QUAD_BYTES } from "./expansion";
import { reserve } from "./heap";
import { minus, plus, productIm, productRe, storeComplex, times } from "./simd";
import { entry, links, memberBytes, reserveTables } from "./tables";

/** [member, link, four taps, term, re or im] */
let polynomials: usize = 0;
/** By member, the segment its polynomials are for, with a bit above to say that they exist. */
let segments: usize = 0;

/** Call once `links` is filled. Returns where to copy the tables. */
export function openTables(words: i32): usize {
  const tables = reserveTables(words);
  polynomials = reserve(links.members * memberBytes() * TAYLOR_TERMS);
  segments = reserve((links.members as usize) << 3);
  return tables;
}

/** Horner's rule on terms n down to n - 3 of the real parts, or of the imaginary parts 16 bytes on. */
// @inline
function cubic(term: usize, t: v128): v128 {
  const high = plus(times(v128.load(term, 96), t), v128.load(term, 64));
  return plus(times(plus(times(high, t), v128.load(term, 32)), t), v128.load(term));
}

// @inline
function derivative(quad: usize, t: v128): v128 {
  let value = v128.load(quad + QUAD_BYTES - 32);
  let slope = f32x4.splat(0);
  for (let term = quad + QUAD_BYTES - 32; term > quad; term -= 32) {
    slope = plus(times(slope, t), value);
    value = plus(times(value, t), v128.load(term - 32));
  }
  return slope;
}

// @inline
function storeRotated(address: usize, re: v128, im: v128, tick: Tick): void {
  const turnRe = f32x4.splat(tick.rotationRe);
  const turnIm = f32x4.splat(tick.rotationIm);
  storeComplex(address, productRe(re, im, turnRe, turnIm), productIm(re, im, turnRe, turnIm), 4);
}

/** Writes one member's gains, and their slopes unless that address is 0. `ticks` has every clock's reading. */
export function fadeMember(index: i32, ticks: usize, gains: usize, slopes: usize): void {
  const member = entry<Member>(links.membersAt, index);
  const tick = changetype<Tick>(ticks + member.clock * offsetof<Tick>());
  const bytes = memberBytes();
  const first = polynomials + index * bytes * TAYLOR_TERMS;
  const tag = (tick.segment as u32 as u64) | ((1 as u64) << 32);
  if (load<u64>(segments + (index << 3)) !== tag) {
    expand(first, member, tick.segment);
    store<u64>(segments + (index << 3), tag);
  }
  const t = f32x4.splat(tick.fraction);
  const still = tick.rotationRe === 1 && tick.rotationIm === 0;
  const fourth = times(times(t, t), times(t, t));
  for (let at: usize = 0; at < bytes; at += 32) {
    const quad = first + at * TAYLOR_TERMS;
    const re = plus(cubic(quad, t), times(cubic(quad + 128, t), fourth));
    const im = plus(cubic(quad + 16, t), times(cubic(quad + 144, t), fourth));
    if (still) storeComplex(gains + at, re, im, 4);
    else storeRotated(gains + at, re, im, tick);
    if (!slopes) continue;
    const rate = f32x4.splat(tick.segmentsPerSample);
    const spin = f32x4.splat(tick.radiansPerSample);
    const slopeRe = minus(times(derivative(quad, t), rate), times(im, spin));
    const slopeIm = plus(times(derivative(quad + 16, t), rate), times(re, spin));
    storeRotated(slopes + at, slopeRe, slopeIm, tick);
  }
}

/** The gains of all members at one moment. */
export function fade(ticks: usize, gains: usize, slopes: usize): void {
  for (let index = 0; index < links.members; index++) {
    const offset = index * memberBytes();
    fadeMember(index, ticks, gains + offset, slopes ? slopes + offset : 0);
  }
}
