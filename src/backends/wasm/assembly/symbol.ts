// What both directions need of the symbol in hand. With T = w^(k d) and u = w^(-k v) / N, the kernels use
//   X = sum_late c T,   Y = sum_late c e T,   r = G s + Y (u delta) + E (X (u delta) - G' s) - X (u E delta).
import { Delay, Member, Moment, User, Work } from "../../../generated/assembly/records";
import { cosine, phaseAt, sine } from "./phase";
import { grid, imaginaryAt, plane, put, realAt, reserveRows, rowOf, spanBytes } from "./rows";
import { countFrom, evenLanes, minus, oddLanes, productIm, productRe, storeComplex, times } from "./simd";
import { entry, links, table } from "./tables";

export const work = changetype<Work>(memory.data(offsetof<Work>()));
export let moment = changetype<Moment>(0);
let users: usize = 0;
export let allGains: usize = 0;
export let allSlopes: usize = 0;

/** The row w^(-k v). Two are kept, as cellular carriers have two prefixes, with the class that each is for. */
let unwind: usize = 0;
let unwinds: usize = 0;
const unwindClasses = memory.data(8, 8);

export function workAddress(): usize {
  return changetype<usize>(work);
}

/** 2 k at a quad's four positions. */
// @inline
function halfBins(quad: usize): v128 {
  return i32x4.add(i32x4.shl(countFrom((quad >> 2) as i32), 1), i32x4.splat(grid.firstHalfBins));
}

export function openSymbols(): void {
  unwinds = reserveRows(2);
  store<i64>(unwindClasses, -1);
}

export function beginSymbol(
  momentAddress: usize,
  usersAddress: usize,
  gainsAddress: usize,
  slopesAddress: usize,
): void {
  moment = changetype<Moment>(momentAddress);
  users = usersAddress;
  allGains = gainsAddress;
  allSlopes = slopesAddress;
  const slot = moment.prefixClass & 1;
  unwind = rowOf(unwinds, slot);
  if (load<i32>(unwindClasses + 4 * slot) === moment.prefixClass) return;
  store<i32>(unwindClasses + 4 * slot, moment.prefixClass);
  for (let quad: usize = 0; quad < spanBytes; quad += 16) {
    const phase = phaseAt(halfBins(quad), moment.prefixHigh, moment.prefixLow);
    put(unwind + quad, cosine(phase), sine(phase));
  }
}

// @inline
export function userAt(index: i32): User {
  return changetype<User>(users + index * offsetof<User>());
}

// @inline
export function memberOf(user: User): Member {
  return entry<Member>(links.membersAt, user.member);
}

// @inline
export function firstLateOf(family: i32): i32 {
  return load<i32>(table(grid.firstLateAt + moment.prefixClass * links.families + family));
}

/** e: by how many samples a delay outlasts the prefix. */
// @inline
export function lateness(delay: i32): f32 {
  return entry<Delay>(links.delaysAt, delay).samples - moment.prefixSamples;
}

function unpackRun(row: usize, source: usize, count: i32): void {
  const part = plane;
  const end = source + (count << 3);
  for (; source + 32 <= end; source += 32, row += 16) {
    const low = v128.load(source);
    const high = v128.load(source, 16);
    v128.store(row, evenLanes(low, high));
    v128.store(row + part, oddLanes(low, high));
  }
  for (; source < end; source += 8, row += 4) {
    store<f32>(row, load<f32>(source));
    store<f32>(row + part, load<f32>(source, 4));
  }
}

/** Copies interleaved columns into a row's positions. */
export function unpack(row: usize, source: usize, start: i32, width: i32): void {
  const below = max(0, min(width, grid.gap - start));
  if (below > 0) unpackRun(row + (start << 2), source, below);
  if (below < width) unpackRun(row + ((start + below + 1) << 2), source + (below << 3), width - below);
}

// @inline
function packRun(target: usize, row: usize, count: i32): void {
  const part = plane;
  for (; count > 0; count -= 4, target += 32, row += 16)
    storeComplex(target, v128.load(row), v128.load(row + part), count);
}

/** Copies a row's positions into interleaved columns. */
export function pack(target: usize, row: usize, start: i32, width: i32): void {
  const below = max(0, min(width, grid.gap - start));
  packRun(target, row + (start << 2), below);
  packRun(target + (below << 3), row + ((start + below + 1) << 2), width - below);
}

/** Multiplies a row by u. */
export function applyUnwind(row: usize, low: usize, high: usize): void {
  const scale = f32x4.splat(1 / (grid.fftSize as f32));
  for (let quad = low; quad < high; quad += 16) {
    const re = times(realAt(row + quad), scale);
    const im = times(imaginaryAt(row + quad), scale);
    const turnRe = realAt(unwind + quad);
    const turnIm = imaginaryAt(unwind + quad);
    put(row + quad, productRe(re, im, turnRe, turnIm), productIm(re, im, turnRe, turnIm));
  }
}

/** Turns the row `delta`, which comes holding p, into delta, and writes u delta into `scaled`. */
export function formDelta(delta: usize, scaled: usize, signal: usize, low: usize, high: usize): void {
  const scale = f32x4.splat(1 / (grid.fftSize as f32));
  const thetaRe = f32x4.splat(moment.thetaRe);
  const thetaIm = f32x4.splat(moment.thetaIm);
  for (let quad = low; quad < high; quad += 16) {
    const pRe = realAt(delta + quad);
    const pIm = imaginaryAt(delta + quad);
    const sRe = realAt(signal + quad);
    const sIm = imaginaryAt(signal + quad);
    const windRe = realAt(unwind + quad);
    const turnIm = imaginaryAt(unwind + quad);
    const windIm = f32x4.neg(turnIm);
    const re = minus(productRe(pRe, pIm, thetaRe, thetaIm), productRe(sRe, sIm, windRe, windIm));
    const im = minus(productIm(pRe, pIm, thetaRe, thetaIm), productIm(sRe, sIm, windRe, windIm));
    put(delta + quad, re, im);
    const scaledRe = times(re, scale);
    const scaledIm = times(im, scale);
    put(scaled + quad, productRe(scaledRe, scaledIm, windRe, turnIm), productIm(scaledRe, scaledIm, windRe, turnIm));
  }
}
