// One link's sums of c T over taps, with T = w^(k d): the inner loop of every banded method.
// About a centre k0, T(k0 ± x) = T(k0) (C ± j S), where C + j S = w^(x d). With T(k0) moved into the gains, the same
// four real sums give both sides, which halves the work. A narrow user also reads only the start of the table.
import { Delay, DelaySet, User } from "../../../../generated/assembly/records";
import { reserve } from "../heap";
import { cosine, phaseAt, sine } from "../phase";
import { countFrom, minus, plus, reversed, times } from "../simd";
import { entry, linkBytes, links, userChannelBytes } from "../tables";
import { bankBytesPerTap, bankEntry } from "./bank";
import { grid, put, quadAfter, quadOf, shape } from "./rows";
import { channelOf, firstLateOf, symbol } from "./symbol";

// @unmanaged
class PhasorTables {
  /** w^(x d) for x = 1/2, 3/2 and so on, as one bank for each delay set. */
  offsets: usize;
  /** T half a position below each quad, as [delay set, quad, tap]: the pairs (re, re), then the pairs (-im, im). */
  centres: usize;
  /** Each delay twice, to match interleaved gains. */
  delayPairs: usize;
}
const phasors = changetype<PhasorTables>(memory.data(offsetof<PhasorTables>()));

// @unmanaged
export class Link {
  taps: i32;
  /** Taps from this one on are late. */
  firstLate: i32;
  firstDelay: i32;
  /** c and c' */
  gains: usize;
  slopes: usize;
  /** The quad that starts just above k0. */
  centre: usize;
  /** c T(k0) and c' T(k0) */
  centredGains: usize;
  centredSlopes: usize;
  /** T(k0) times the gain where the interference occurs. Their sum is X. */
  lateGains: usize;
  /** Those times e. Their sum is Y. */
  edgeGains: usize;
}
const onlyLink = changetype<Link>(memory.data(offsetof<Link>()));

// @inline
function centreAt(link: Link, quad: usize): usize {
  return phasors.centres + link.firstDelay * shape.spanBytes + quad * link.taps;
}

function fillTables(link: Link, tap: i32): void {
  const delay = entry<Delay>(links.delaysAt, link.firstDelay + tap);
  v128.store64_lane(phasors.delayPairs + ((link.firstDelay + tap) << 3), f32x4.splat(delay.samples), 0);
  for (let quad: usize = 0; quad < shape.spanBytes; quad += 16) {
    const position = (quad >> 2) as i32;
    const halves = i32x4.add(i32x4.shl(countFrom(position), 1), i32x4.splat(1));
    const offset = i32x4.neg(phaseAt(halves, delay.phaseHigh, delay.phaseLow));
    const target = bankEntry(phasors.offsets + link.firstDelay * bankBytesPerTap(), link.taps, tap, quad);
    v128.store(target, cosine(offset));
    v128.store(target, sine(offset), 16);

    const phase = i32x4.neg(
      phaseAt(i32x4.splat(grid.firstHalfBins + 2 * position - 1), delay.phaseHigh, delay.phaseLow),
    );
    const im = f32x4.extract_lane(sine(phase), 0);
    v128.store64_lane(centreAt(link, quad) + (tap << 3), cosine(phase), 0);
    store<f32>(centreAt(link, quad) + ((link.taps + tap) << 3), -im);
    store<f32>(centreAt(link, quad) + ((link.taps + tap) << 3), im, 4);
  }
}

export function openLinks(): void {
  phasors.offsets = reserve(links.delays * (bankBytesPerTap() + 32));
  phasors.centres = reserve(links.delays * shape.spanBytes);
  phasors.delayPairs = reserve(links.delays << 3);
  const link = onlyLink;
  link.centredGains = reserve(linkBytes());
  link.centredSlopes = reserve(linkBytes());
  link.edgeGains = reserve(linkBytes());
  link.lateGains = grid.ici ? reserve(linkBytes()) : link.centredGains;
  for (let index = 0; index < links.delaySets; index++) {
    const delaySet = entry<DelaySet>(links.delaySetsAt, index);
    link.taps = delaySet.taps;
    link.firstDelay = delaySet.firstDelay;
    for (let tap = 0; tap < link.taps; tap++) fillTables(link, tap);
  }
}

/** One of a user's links in this symbol, without its centred gains. It is good until the next call. */
// @inline
export function bareLinkOf(user: User, rx: i32, tx: i32): Link {
  const channel = channelOf(user);
  const offset = user.userChannel * userChannelBytes() + (rx * links.txAntennas + tx) * linkBytes();
  const link = onlyLink;
  link.taps = channel.taps;
  link.firstDelay = channel.firstDelay;
  link.firstLate = firstLateOf(channel.delaySet);
  link.gains = symbol.gains + offset;
  link.slopes = symbol.slopes + offset;
  link.centre = ((quadOf(user.low) + quadAfter(user.high)) >> 5) << 4;
  return link;
}

/** The same, ready for `sumTaps`. */
// @inline
export function linkOf(user: User, rx: i32, tx: i32): Link {
  const link = bareLinkOf(user, rx, tx);
  centreGains(link);
  return link;
}

/** Two interleaved values times T(k0). */
// @inline
function centred(values: v128, re: usize, im: usize): v128 {
  return plus(times(values, v128.load(re)), times(v128.shuffle<f32>(values, values, 1, 0, 3, 2), v128.load(im)));
}

/** Moves T(k0) into the gains. */
function centreGains(link: Link): void {
  const bytes = (link.taps as usize) << 3;
  const re = centreAt(link, link.centre);
  const delays = phasors.delayPairs + (link.firstDelay << 3);
  const prefix = f32x4.splat(symbol.timing.prefixSamples);
  const source = link.gains;
  const target = link.centredGains;
  const edges = link.edgeGains;
  if (!grid.ici) {
    for (let at: usize = 0; at < bytes; at += 16) {
      const gain = centred(v128.load(source + at), re + at, re + bytes + at);
      v128.store(target + at, gain);
      v128.store(edges + at, times(gain, minus(v128.load(delays + at), prefix)));
    }
    return;
  }
  const size = f32x4.splat(grid.fftSize as f32);
  const half = f32x4.splat(0.5);
  for (let at: usize = 0; at < bytes; at += 16) {
    const gain = centred(v128.load(source + at), re + at, re + bytes + at);
    const slope = centred(v128.load(link.slopes + at), re + at, re + bytes + at);
    const late = minus(v128.load(delays + at), prefix);
    const shifted = plus(gain, times(slope, times(minus(late, size), half)));
    v128.store(target + at, gain);
    v128.store(link.centredSlopes + at, slope);
    v128.store(link.lateGains + at, shifted);
    v128.store(edges + at, times(shifted, late));
  }
}

/** Writes the two quads that start `x` bytes from the centre, where they lie from `low` to `high`. */
// @inline
function putPair(
  target: usize,
  centre: usize,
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
export function sumTaps(target: usize, link: Link, weights: usize, from: i32, to: i32, low: usize, high: usize): void {
  const stride = (link.taps as usize) << 5;
  const first = weights + (from << 3);
  const end = weights + (to << 3);
  const centre = link.centre;
  const reach = max(centre - low, high - centre);
  let column = phasors.offsets + link.firstDelay * bankBytesPerTap() + (from << 5);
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
    putPair(target, centre, x, low, high, reCos0, reSin0, imCos0, imSin0);
    putPair(target, centre, x + 16, low, high, reCos1, reSin1, imCos1, imSin1);
  }
}

/** Fills a whole row with one tap's T. It overwrites the link that `linkOf` last gave. */
export function phasorRow(target: usize, delaySet: DelaySet, tap: i32): void {
  const link = onlyLink;
  link.taps = delaySet.taps;
  link.firstDelay = delaySet.firstDelay;
  link.centre = (shape.spanBytes >> 5) << 4;
  store<f32>(link.centredGains + (tap << 3), load<f32>(centreAt(link, link.centre) + (tap << 3)));
  store<f32>(link.centredGains + (tap << 3), load<f32>(centreAt(link, link.centre) + ((link.taps + tap) << 3), 4), 4);
  sumTaps(target, link, link.centredGains, tap, tap + 1, 0, shape.spanBytes);
}
