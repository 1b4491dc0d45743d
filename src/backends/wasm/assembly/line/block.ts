// One block of the time-domain filter, and its gains: over a span, c(u) = sum_p a_p u^p.
import { ClockReading, LINE_TERMS, Line, Rotation, Segment } from "../../../../generated/assembly/records";
import { fade } from "../fading/gains";
import { addProduct, broadcast, countFrom } from "../simd";
import { linkBytes, links, userChannelBytes } from "../tables";

export const line = changetype<Line>(memory.data(offsetof<Line>()));

// @unmanaged
class Block {
  words: usize;
  /** Both are [sample, channel]. */
  input: usize;
  output: usize;
  /** [span, node, user channel, link, tap], or 0 for the fading. */
  supplied: usize;
  /** The span's a_p, as [term, user channel, link, tap]. */
  terms: usize;
}
export const block = changetype<Block>(memory.data(offsetof<Block>()));

/** One tap's terms as [term, re or im], with zeros above `line.terms`. */
export const tapTerms = memory.data(LINE_TERMS * 8, 16);
const atNodes = memory.data(LINE_TERMS * 16, 16);

export function lineAddress(): usize {
  return changetype<usize>(line);
}

// @inline
export function termBytes(): usize {
  return links.userChannels * userChannelBytes();
}

// @inline
export function segmentAt(index: i32): Segment {
  return changetype<Segment>(block.words + (line.segmentsAt << 2) + index * offsetof<Segment>());
}

// @inline
export function rotationAt(segment: i32, clock: i32): Rotation {
  const index = segment * links.clocks + clock;
  return changetype<Rotation>(block.words + (line.rotationsAt << 2) + index * offsetof<Rotation>());
}

/** u at four samples, from sample `first` of a segment on. */
// @inline
export function timesFrom(time: f32, first: i32): v128 {
  return addProduct(f32x4.splat(time), f32x4.convert_i32x4_s(countFrom(first)), f32x4.splat(line.timeStep));
}

export function loadTapTerms(user: i32, rx: i32, tx: i32, tap: i32): void {
  const link = rx * line.rxStride + tx * line.txStride;
  const first = block.terms + user * userChannelBytes() + link * linkBytes() + (tap << 3);
  for (let p = 0; p < LINE_TERMS; p++) {
    store<u64>(tapTerms + (p << 3), p < line.terms ? load<u64>(first + p * termBytes()) : 0);
  }
}

export function openSpan(span: i32): void {
  const bytes = termBytes();
  const terms = line.terms;
  if (block.supplied) memory.copy(block.terms, block.supplied + span * terms * bytes, terms * bytes);
  for (let node = 0; !block.supplied && node < terms; node++) {
    fade(block.words + (span * terms + node) * links.clocks * offsetof<ClockReading>(), block.terms + node * bytes, 0);
  }
  // Differences from the first node keep the rounding of the higher terms small.
  const matrix = block.words + (line.toTermsAt << 2);
  for (let at = block.terms; terms > 1 && at < block.terms + bytes; at += 16) {
    const first = v128.load(at);
    for (let node = 1; node < terms; node++) {
      v128.store(atNodes + (node << 4), f32x4.sub(v128.load(at + node * bytes), first));
    }
    for (let p = 0; p < terms; p++) {
      let sum = f32x4.splat(0);
      for (let node = 1; node < terms; node++) {
        sum = addProduct(sum, broadcast(matrix, p * terms + node), v128.load(atNodes + (node << 4)));
      }
      v128.store(at + p * bytes, p ? sum : f32x4.add(sum, first));
    }
  }
}
