// The link in hand, and its sums of c T over taps: the inner loop of the emulator.
// About a centre k0, T(k0 ± x) = T(k0) (C ± j S), where C + j S = w^(x d). With T(k0) moved into the gains, the same
// four real sums give both sides, which halves the work. A narrow user also reads only the start of the table.
import { Delay, Family, User } from "../../../generated/assembly/records";
import { reserve } from "./heap";
import { cosine, phaseAt, sine } from "./phase";
import { grid, put, quadAfter, quadOf, reserveRows, spanBytes } from "./rows";
import { countFrom, minus, plus, reversed, times } from "./simd";
import { allGains, allSlopes, firstLateOf, memberOf, moment, pack, userAt, work } from "./symbol";
import { entry, linkBytes, links, memberBytes } from "./tables";
import { bankBytesPerTap, bankEntry } from "./weigh";

/** w^(x d) for x = 1/2, 3/2 and so on, as one bank for each family. */
let offsets: usize = 0;
/** T half a position below each quad, as [family, quad, tap]: the pairs (re, re), then the pairs (-im, im). */
let centres: usize = 0;
/** Each delay twice, to match interleaved gains. */
let delayPairs: usize = 0;
let csiRow: usize = 0;

// Taps from `firstLate` on are late.
export let taps = 0;
export let firstLate = 0;
export let gains: usize = 0;
export let slopes: usize = 0;
let firstDelay = 0;
let centre: usize = 0;
// These are times T(k0): the gains, the slopes, the gains where the interference occurs, and those times e.
export let turnedGains: usize = 0;
export let turnedSlopes: usize = 0;
export let lateGains: usize = 0;
export let edgeGains: usize = 0;

// @inline
function centreAt(quad: usize): usize {
  return centres + firstDelay * spanBytes + quad * taps;
}

function fillTables(tap: i32): void {
  const delay = entry<Delay>(links.delaysAt, firstDelay + tap);
  v128.store64_lane(delayPairs + ((firstDelay + tap) << 3), f32x4.splat(delay.samples), 0);
  for (let quad: usize = 0; quad < spanBytes; quad += 16) {
    const position = (quad >> 2) as i32;
    const halves = i32x4.add(i32x4.shl(countFrom(position), 1), i32x4.splat(1));
    const offset = i32x4.neg(phaseAt(halves, delay.phaseHigh, delay.phaseLow));
    const target = bankEntry(offsets + firstDelay * bankBytesPerTap(), taps, tap, quad);
    v128.store(target, cosine(offset));
    v128.store(target, sine(offset), 16);

    const phase = i32x4.neg(
      phaseAt(i32x4.splat(grid.firstHalfBins + 2 * position - 1), delay.phaseHigh, delay.phaseLow),
    );
    const im = f32x4.extract_lane(sine(phase), 0);
    v128.store64_lane(centreAt(quad) + (tap << 3), cosine(phase), 0);
    store<f32>(centreAt(quad) + ((taps + tap) << 3), -im);
    store<f32>(centreAt(quad) + ((taps + tap) << 3), im, 4);
  }
}

export function openLinks(): void {
  offsets = reserve(links.delays * (bankBytesPerTap() + 32));
  centres = reserve(links.delays * spanBytes);
  delayPairs = reserve(links.delays << 3);
  csiRow = reserveRows(1);
  turnedGains = reserve(linkBytes());
  turnedSlopes = reserve(linkBytes());
  edgeGains = reserve(linkBytes());
  lateGains = grid.ici ? reserve(linkBytes()) : turnedGains;
  for (let index = 0; index < links.families; index++) {
    const family = entry<Family>(links.familiesAt, index);
    taps = family.taps;
    firstDelay = family.firstDelay;
    for (let tap = 0; tap < taps; tap++) fillTables(tap);
  }
}

// @inline
export function selectLink(user: User, rx: i32, tx: i32): void {
  const member = memberOf(user);
  const offset = user.member * memberBytes() + (rx * links.txAntennas + tx) * linkBytes();
  taps = member.taps;
  firstDelay = member.firstDelay;
  firstLate = firstLateOf(member.family);
  gains = allGains + offset;
  slopes = allSlopes + offset;
  centre = ((quadOf(user.low) + quadAfter(user.high)) >> 5) << 4;
}

/** Two interleaved values times T(k0). */
// @inline
function turned(values: v128, re: usize, im: usize): v128 {
  return plus(times(values, v128.load(re)), times(v128.shuffle<f32>(values, values, 1, 0, 3, 2), v128.load(im)));
}

/** Fills the turned arrays for the link in hand. */
export function turnGains(): void {
  const bytes = (taps as usize) << 3;
  const re = centreAt(centre);
  const delays = delayPairs + (firstDelay << 3);
  const prefix = f32x4.splat(moment.prefixSamples);
  const source = gains;
  const target = turnedGains;
  const edges = edgeGains;
  if (!grid.ici) {
    for (let at: usize = 0; at < bytes; at += 16) {
      const gain = turned(v128.load(source + at), re + at, re + bytes + at);
      v128.store(target + at, gain);
      v128.store(edges + at, times(gain, minus(v128.load(delays + at), prefix)));
    }
    return;
  }
  const size = f32x4.splat(grid.fftSize as f32);
  const half = f32x4.splat(0.5);
  for (let at: usize = 0; at < bytes; at += 16) {
    const gain = turned(v128.load(source + at), re + at, re + bytes + at);
    const slope = turned(v128.load(slopes + at), re + at, re + bytes + at);
    const late = minus(v128.load(delays + at), prefix);
    const shifted = plus(gain, times(slope, times(minus(late, size), half)));
    v128.store(target + at, gain);
    v128.store(turnedSlopes + at, slope);
    v128.store(lateGains + at, shifted);
    v128.store(edges + at, times(shifted, late));
  }
}

/** Writes the two quads that start `x` bytes from the centre, where they lie from `low` to `high`. */
// @inline
function putPair(
  target: usize,
  x: usize,
  low: usize,
  high: usize,
  reCos: v128,
  reSin: v128,
  imCos: v128,
  imSin: v128,
): void {
  if (centre + x < high) put(target + centre + x, minus(reCos, imSin), plus(imCos, reSin));
  if (low + x < centre) put(target + centre - x - 16, reversed(plus(reCos, imSin)), reversed(minus(imCos, reSin)));
}

/** target = the sum of weights[tap] × T / T(k0), for taps `from` to `to` - 1 and quads `low` to `high`. */
export function sumTaps(target: usize, weights: usize, from: i32, to: i32, low: usize, high: usize): void {
  const stride = (taps as usize) << 5;
  const first = weights + (from << 3);
  const end = weights + (to << 3);
  const reach = max(centre - low, high - centre);
  let column = offsets + firstDelay * bankBytesPerTap() + (from << 5);
  for (let x: usize = 0; x < reach; x += 32, column += 2 * stride) {
    let reCos0 = f32x4.splat(0);
    let reSin0 = f32x4.splat(0);
    let imCos0 = f32x4.splat(0);
    let imSin0 = f32x4.splat(0);
    let reCos1 = f32x4.splat(0);
    let reSin1 = f32x4.splat(0);
    let imCos1 = f32x4.splat(0);
    let imSin1 = f32x4.splat(0);
    for (let weight = first, at = column; weight < end; weight += 8, at += 32) {
      const re = v128.load32_splat(weight);
      const im = v128.load32_splat(weight, 4);
      const cos0 = v128.load(at);
      const sin0 = v128.load(at, 16);
      reCos0 = plus(reCos0, times(re, cos0));
      reSin0 = plus(reSin0, times(re, sin0));
      imCos0 = plus(imCos0, times(im, cos0));
      imSin0 = plus(imSin0, times(im, sin0));
      const cos1 = v128.load(at + stride);
      const sin1 = v128.load(at + stride, 16);
      reCos1 = plus(reCos1, times(re, cos1));
      reSin1 = plus(reSin1, times(re, sin1));
      imCos1 = plus(imCos1, times(im, cos1));
      imSin1 = plus(imSin1, times(im, sin1));
    }
    putPair(target, x, low, high, reCos0, reSin0, imCos0, imSin0);
    putPair(target, x + 16, low, high, reCos1, reSin1, imCos1, imSin1);
  }
}

/** Fills a whole row with one tap's T. It takes the place of the link in hand. */
export function phasorRow(target: usize, family: Family, tap: i32): void {
  taps = family.taps;
  firstDelay = family.firstDelay;
  centre = (spanBytes >> 5) << 4;
  store<f32>(turnedGains + (tap << 3), load<f32>(centreAt(centre) + (tap << 3)));
  store<f32>(turnedGains + (tap << 3), load<f32>(centreAt(centre) + ((taps + tap) << 3), 4), 4);
  sumTaps(target, turnedGains, tap, tap + 1, 0, spanBytes);
}

/** G - Y / N for every link, as [rx, tx, packed]. */
export function writeCsi(target: usize): void {
  const scale = f32x4.splat(1 / (grid.fftSize as f32));
  for (let index = 0; index < work.users; index++) {
    const user = userAt(index);
    if (user.tail) continue;
    for (let link = 0; link < links.rxAntennas * links.txAntennas; link++) {
      selectLink(user, 0, link);
      turnGains();
      for (let at = firstLate << 3; at < taps << 3; at += 8) {
        const edge = times(v128.load64_zero(edgeGains + at), scale);
        v128.store64_lane(turnedGains + at, minus(v128.load64_zero(turnedGains + at), edge), 0);
      }
      sumTaps(csiRow, turnedGains, 0, taps, quadOf(user.low), quadAfter(user.high));
      pack(target + (((link * work.packedColumns + user.offset) as usize) << 3), csiRow, user.start, user.width);
    }
  }
}
