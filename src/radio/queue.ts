const LONG_SAMPLES = 8192;

/** One antenna's samples, first in and first out. Arrays that are pushed must not change afterwards. */
export class SampleQueue {
  samples = 0;
  /** A number is a run of silence, which takes no memory. */
  private parts: (Float32Array | number)[] = [];

  push(part: Float32Array | number): void {
    const samples = typeof part === "number" ? part : part.length / 2;
    if (samples > 0) this.parts.push(part);
    this.samples += samples;
  }

  /** How many of the first samples to take at once: a long part goes alone, as joining it to others is a copy. */
  get cheapSamples(): number {
    const [head] = this.parts;
    return typeof head === "object" && head.length >= 2 * LONG_SAMPLES ? head.length / 2 : Infinity;
  }

  /** The first samples, with silence past the end. */
  peek(samples: number): Float32Array {
    const [head] = this.parts;
    if (typeof head === "object" && head.length >= 2 * samples) return head.subarray(0, 2 * samples);
    const values = new Float32Array(2 * samples);
    for (let i = 0, at = 0; i < this.parts.length && at < values.length; i++) {
      const part = this.parts[i];
      if (typeof part !== "number") values.set(part.subarray(0, values.length - at), at);
      at += typeof part === "number" ? 2 * part : part.length;
    }
    return values;
  }

  drop(samples: number): void {
    for (let left = Math.min(samples, this.samples); left > 0; ) {
      const part = this.parts[0];
      const length = typeof part === "number" ? part : part.length / 2;
      if (length <= left) this.parts.shift();
      else this.parts[0] = typeof part === "number" ? part - left : part.subarray(2 * left);
      left -= length;
    }
    this.samples = Math.max(0, this.samples - samples);
  }

  clear(): void {
    this.drop(this.samples);
  }
}

/** A sample as one word. Two finite float32 values never make a NaN of float64, so the bits survive a copy. */
const asWords = ({ buffer, byteOffset, length }: Float32Array): Float64Array =>
  new Float64Array(buffer, byteOffset, length / 2);

function interleavePair(
  all: Float64Array,
  stride: number,
  a: number,
  fromA: Float64Array,
  b: number,
  fromB: Float64Array,
): void {
  for (let n = 0, at = 0; n < fromA.length; n++, at = (at + stride) | 0) {
    all[(at + a) | 0] = fromA[n];
    all[(at + b) | 0] = fromB[n];
  }
}

function deinterleavePair(
  all: Float64Array,
  stride: number,
  a: number,
  toA: Float64Array,
  b: number,
  toB: Float64Array,
): void {
  for (let n = 0, at = 0; n < toA.length; n++, at = (at + stride) | 0) {
    toA[n] = all[(at + a) | 0];
    toB[n] = all[(at + b) | 0];
  }
}

/** Takes as many samples from each queue, as [sample, channel]. */
export function takeInterleaved(
  queues: readonly SampleQueue[],
  samples: number,
  room: (floats: number) => Float32Array,
): Float32Array {
  const rows = queues.map((queue) => queue.peek(samples));
  for (const queue of queues) queue.drop(samples);
  if (rows.length === 1) return rows[0];
  const values = room(2 * samples * rows.length);
  const target = asWords(values);
  const sources = rows.map(asWords);
  for (let channel = 0; channel < rows.length; channel += 2) {
    // Two channels a pass. An odd one out is copied twice.
    const other = Math.min(channel + 1, rows.length - 1);
    interleavePair(target, rows.length, channel, sources[channel], other, sources[other]);
  }
  return values;
}

/** Each channel of [sample, channel]. */
export function channelsOf(
  values: Float32Array,
  channels: number,
  room: (floats: number) => Float32Array,
): Float32Array[] {
  if (channels === 1) return [values];
  const rows = Array.from({ length: channels }, () => room(values.length / channels));
  for (let channel = 0; channel < channels; channel += 2) {
    const other = Math.min(channel + 1, channels - 1);
    deinterleavePair(asWords(values), channels, channel, asWords(rows[channel]), other, asWords(rows[other]));
  }
  return rows;
}
