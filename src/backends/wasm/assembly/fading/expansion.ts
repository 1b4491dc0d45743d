// Each tap as a Taylor polynomial over one segment of its clock, four taps at a time: term n is the sum over the tap's
// tones of a exp(j phase) (j x)^n / n!, where x is the tone's radians per segment.
import { DRAWN_TONES, StepRange, TAYLOR_TERMS, Tap, Tone, UserChannel } from "../../../../generated/assembly/records";
import { cosine, sine, toPhasors } from "../phase";
import { DRAW_BYTES, draws, mix32, setDraw, threefry } from "../random";
import { broadcast, plus, productIm, productRe, times } from "../simd";
import { entry, linkBytes, links, table } from "../tables";

/** Four taps' polynomials, as [term, re or im]. */
export const QUAD_BYTES: usize = TAYLOR_TERMS * 32;
/** Four taps' rows, their amplitudes, and a mask of those that are drawn. */
const gathered = memory.data(48, 16);
/** Radians per segment for each count of a step, then 1 / n! for n from 2. */
const FACTORS = memory.data<f32>([
  1.4629180792671596e-9, 0.5, 0.1666666667, 0.04166666667, 0.008333333333, 0.001388888889, 0.0001984126984,
]);
/** The low 14 bits, and the golden ratio's step. */
const WORDS = memory.data<u32>([0x3fff, 0x9e3779b9]);
/** Four taps' tones, as [tone, cosine or sine or step in radians]. */
const tones = memory.data(DRAWN_TONES * 48, 16);
/** The same at time 0, with whole steps. */
const listed = memory.data(DRAWN_TONES * 48, 16);

/** Sets every other vector of a quad, from `target` on, to the sum of x^n times one part of the tones. */
// @inline
function sumPowers(target: usize, part: usize, end: usize): void {
  let sum0 = f32x4.splat(0);
  let sum1 = f32x4.splat(0);
  let sum2 = f32x4.splat(0);
  let sum3 = f32x4.splat(0);
  let sum4 = f32x4.splat(0);
  let sum5 = f32x4.splat(0);
  let sum6 = f32x4.splat(0);
  let sum7 = f32x4.splat(0);
  for (let at = tones; at < end; at += 48) {
    const x = v128.load(at, 32);
    const square = times(x, x);
    let even = v128.load(at + part);
    let odd = times(even, x);
    sum0 = plus(sum0, even);
    sum1 = plus(sum1, odd);
    even = times(even, square);
    odd = times(odd, square);
    sum2 = plus(sum2, even);
    sum3 = plus(sum3, odd);
    even = times(even, square);
    odd = times(odd, square);
    sum4 = plus(sum4, even);
    sum5 = plus(sum5, odd);
    even = times(even, square);
    odd = times(odd, square);
    sum6 = plus(sum6, even);
    sum7 = plus(sum7, odd);
  }
  v128.store(target, sum0, 0);
  v128.store(target, sum1, 32);
  v128.store(target, sum2, 64);
  v128.store(target, sum3, 96);
  v128.store(target, sum4, 128);
  v128.store(target, sum5, 160);
  v128.store(target, sum6, 192);
  v128.store(target, sum7, 224);
}

/** Fills `tones` with four Rayleigh taps' own. */
function setDrawn(userChannel: UserChannel, antennas: i32, rows: v128, segment: i32): void {
  setDraw(draws, userChannel.key0, userChannel.key1, i32x4.splat(antennas), rows);
  threefry(draws + DRAW_BYTES);
  const a = v128.load(draws);
  const mirror = i32x4.shr_s(i32x4.shl(a, 31), 31);
  const segments = i32x4.splat(segment);
  const end = tones + DRAWN_TONES * 48;
  let b = v128.load(draws, 16);
  for (let at = tones, range = table(userChannel.spectrumAt); at < end; at += 48, range += offsetof<StepRange>()) {
    const phase = mix32(v128.xor(b, a));
    const draw = i32x4.add(i32x4.shr_u(a, 17), v128.and(phase, broadcast(WORDS, 0)));
    const slope = v128.load32_splat(range + offsetof<StepRange>("slope"));
    const plain = i32x4.add(v128.load32_splat(range + offsetof<StepRange>("base")), i32x4.mul(slope, draw));
    const step = i32x4.sub(v128.xor(plain, mirror), mirror);
    v128.store(at, i32x4.add(phase, i32x4.mul(step, segments)));
    v128.store(at, times(f32x4.convert_i32x4_s(step), broadcast(FACTORS, 0)), 32);
    b = i32x4.add(b, broadcast(WORDS, 1));
  }
  toPhasors(tones, end, 48);
}

/** Puts one lane's listed tones in `listed`, and silence after them. */
function gatherListed(lane: i32, first: usize, count: i32, most: i32): void {
  for (let index = 0, at = listed + (lane << 2); index < most; index++, at += 48) {
    const tone = changetype<Tone>(first + index * offsetof<Tone>());
    store<f32>(at, index < count ? tone.re : 0);
    store<f32>(at, index < count ? tone.im : 0, 16);
    store<i32>(at, index < count ? tone.step : 0, 32);
  }
}

/** Moves the gathered tones to a segment, and into `tones`. The lanes in `drawn` keep what they have. */
function setListed(count: i32, drawn: v128, segment: i32): void {
  for (let at: usize = 0; at < ((count * 48) as usize); at += 48) {
    const step = v128.load(listed + at, 32);
    const phase = i32x4.mul(step, i32x4.splat(segment));
    const cos = cosine(phase);
    const sin = sine(phase);
    const re = v128.load(listed + at);
    const im = v128.load(listed + at, 16);
    const x = times(f32x4.convert_i32x4_s(step), broadcast(FACTORS, 0));
    v128.store(tones + at, v128.bitselect(v128.load(tones + at), productRe(re, im, cos, sin), drawn));
    v128.store(tones + at, v128.bitselect(v128.load(tones + at, 16), productIm(re, im, cos, sin), drawn), 16);
    v128.store(tones + at, v128.bitselect(v128.load(tones + at, 32), x, drawn), 32);
  }
}

/** The polynomials of four taps of one link. */
function expandQuad(quad: usize, userChannel: UserChannel, firstTap: i32, rx: i32, tx: i32, segment: i32): void {
  const count = min(4, userChannel.taps - firstTap);
  let most = 0;
  v128.store(gathered, f32x4.splat(0), 16);
  v128.store(gathered, f32x4.splat(0), 32);
  for (let lane = 0; lane < count; lane++) {
    const tap = entry<Tap>(userChannel.tapsAt, firstTap + lane);
    store<i32>(gathered + (lane << 2), tap.row);
    store<f32>(gathered + (lane << 2), tap.amplitude, 16);
    store<i32>(gathered + (lane << 2), tap.tones ? 0 : -1, 32);
    most = max(most, tap.tones);
  }
  const drawn = v128.load(gathered, 32);
  const end = tones + (v128.any_true(drawn) ? DRAWN_TONES : most) * 48;
  if (v128.any_true(drawn)) setDrawn(userChannel, (rx << 16) | tx, v128.load(gathered), segment);
  if (most) {
    for (let lane = 0; lane < 4; lane++) {
      const tap = entry<Tap>(userChannel.tapsAt, firstTap + min(lane, count - 1));
      const first = entry<Tone>(userChannel.tonesAt, tap.firstTone + (rx * links.txAntennas + tx) * tap.tonesPerLink);
      gatherListed(lane, changetype<usize>(first), tap.tones, most);
    }
    setListed(most, drawn, segment);
    for (let at = tones + most * 48; at < end; at += 16) v128.store(at, v128.and(v128.load(at), drawn));
  }
  sumPowers(quad, 0, end);
  sumPowers(quad + 16, 16, end);
  // Term n takes amplitude × j^n / n!.
  for (let n = 0; n < TAYLOR_TERMS; n++) {
    const term = quad + (n << 5);
    let factor = v128.load(gathered, 16);
    if (n > 1) factor = times(factor, broadcast(FACTORS, n - 1));
    if (n & 2) factor = f32x4.neg(factor);
    const re = times(v128.load(term), factor);
    const im = times(v128.load(term, 16), factor);
    v128.store(term, n & 1 ? f32x4.neg(im) : re);
    v128.store(term, n & 1 ? re : im, 16);
  }
}

/** Multiplies `size` links, `stride` bytes apart, by a lower triangular matrix in place. Only `lanes` change. */
function mixLinks(first: usize, stride: usize, matrix: usize, size: i32, lanes: v128): void {
  for (let term = first; term < first + QUAD_BYTES; term += 32) {
    for (let to = size - 1; to >= 0; to--) {
      let re = f32x4.splat(0);
      let im = re;
      for (let from = 0; from <= to; from++) {
        const weightRe = broadcast(matrix, 2 * (to * size + from));
        const weightIm = broadcast(matrix, 2 * (to * size + from) + 1);
        const source = term + from * stride;
        re = plus(re, productRe(weightRe, weightIm, v128.load(source), v128.load(source, 16)));
        im = plus(im, productIm(weightRe, weightIm, v128.load(source), v128.load(source, 16)));
      }
      const target = term + to * stride;
      v128.store(target, v128.bitselect(re, v128.load(target), lanes));
      v128.store(target, v128.bitselect(im, v128.load(target, 16), lanes), 16);
    }
  }
}

function correlateQuad(quad: usize, userChannel: UserChannel, firstTap: i32): void {
  for (let lane = 0; lane < 4; lane++) {
    const scattered = firstTap + lane < userChannel.taps && entry<Tap>(userChannel.tapsAt, firstTap + lane).tones === 0;
    store<i32>(gathered + (lane << 2), scattered ? -1 : 0);
  }
  const lanes = v128.load(gathered);
  const stride = linkBytes() * TAYLOR_TERMS;
  const inner = userChannel.innerSize;
  for (let i = 0; i < userChannel.outerSize; i++)
    mixLinks(quad + i * inner * stride, stride, table(userChannel.innerAt), inner, lanes);
  for (let i = 0; i < inner; i++)
    mixLinks(quad + i * stride, inner * stride, table(userChannel.outerAt), userChannel.outerSize, lanes);
}

/** Fills one user channel's polynomials, from `first` on. */
export function expand(first: usize, userChannel: UserChannel, segment: i32): void {
  for (let tap = 0; tap < userChannel.taps; tap += 4) {
    const quad = first + (tap >> 2) * QUAD_BYTES;
    let link = quad;
    for (let rx = 0; rx < links.rxAntennas; rx++) {
      for (let tx = 0; tx < links.txAntennas; tx++) {
        expandQuad(link, userChannel, tap, rx, tx, segment);
        link += linkBytes() * TAYLOR_TERMS;
      }
    }
    if (userChannel.innerSize) correlateQuad(quad, userChannel, tap);
  }
}
