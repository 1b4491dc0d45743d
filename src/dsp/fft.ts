/** exp(-j 2 pi i / period) for i from 0 to count - 1, interleaved. */
export function rootsOfUnity(period: number, count: number = period): Float64Array {
  const roots = new Float64Array(2 * count);
  for (let i = 0; i < count; i++) {
    roots[2 * i] = Math.cos((2 * Math.PI * i) / period);
    roots[2 * i + 1] = -Math.sin((2 * Math.PI * i) / period);
  }
  return roots;
}

/** Larger prime factors go through Bluestein's algorithm. */
const RADICES = [4, 2, 3, 5, 7];

function factorise(size: number): number[] | undefined {
  const radices: number[] = [];
  let rest = size;
  for (const radix of RADICES) {
    for (; rest % radix === 0; rest /= radix) radices.push(radix);
  }
  return rest === 1 ? radices : undefined;
}

/** One radix-4 Stockham pass over `stride` interleaved transforms of length 4 × `count`. */
function passOfFour(from: Float64Array, to: Float64Array, roots: Float64Array, count: number, stride: number): void {
  const run = 2 * stride;
  const quarter = count * run;
  for (let p = 0; p < count; p++) {
    const at = p * run;
    const w1r = roots[at];
    const w1i = roots[at + 1];
    const w2r = roots[2 * at];
    const w2i = roots[2 * at + 1];
    const w3r = roots[3 * at];
    const w3i = roots[3 * at + 1];
    for (let i = at, o = 4 * at; i < at + run; i += 2, o += 2) {
      const evenSumR = from[i] + from[i + 2 * quarter];
      const evenSumI = from[i + 1] + from[i + 2 * quarter + 1];
      const evenDiffR = from[i] - from[i + 2 * quarter];
      const evenDiffI = from[i + 1] - from[i + 2 * quarter + 1];
      const oddSumR = from[i + quarter] + from[i + 3 * quarter];
      const oddSumI = from[i + quarter + 1] + from[i + 3 * quarter + 1];
      const oddDiffR = from[i + quarter] - from[i + 3 * quarter];
      const oddDiffI = from[i + quarter + 1] - from[i + 3 * quarter + 1];
      to[o] = evenSumR + oddSumR;
      to[o + 1] = evenSumI + oddSumI;
      storeProduct(to, o + run, evenDiffR + oddDiffI, evenDiffI - oddDiffR, w1r, w1i);
      storeProduct(to, o + 2 * run, evenSumR - oddSumR, evenSumI - oddSumI, w2r, w2i);
      storeProduct(to, o + 3 * run, evenDiffR - oddDiffI, evenDiffI + oddDiffR, w3r, w3i);
    }
  }
}

/** The same pass for any radix, by a plain DFT of that length. */
function pass(from: Float64Array, to: Float64Array, roots: Float64Array, radix: number, stride: number): void {
  const run = 2 * stride;
  const part = from.length / radix;
  for (let k = 0; k < radix; k++) {
    for (let at = 0; at < part; at += run) {
      for (let q = 0; q < run; q += 2) {
        let re = from[at + q];
        let im = from[at + q + 1];
        for (let i = at + q + part, root = k * part; i < from.length; i += part, root += k * part) {
          if (root >= roots.length) root -= roots.length;
          re += from[i] * roots[root] - from[i + 1] * roots[root + 1];
          im += from[i] * roots[root + 1] + from[i + 1] * roots[root];
        }
        storeProduct(to, radix * at + k * run + q, re, im, roots[k * at], roots[k * at + 1]);
      }
    }
  }
}

/** into[at] = a × b, in complex numbers. */
export function storeProduct(
  into: Float64Array | Float32Array,
  at: number,
  aRe: number,
  aIm: number,
  bRe: number,
  bIm: number,
): void {
  into[at] = aRe * bRe - aIm * bIm;
  into[at + 1] = aRe * bIm + aIm * bRe;
}

/** into = a ∘ b, over the length of `b`. */
export function multiply(into: Float64Array, a: Float64Array, b: Float64Array): void {
  for (let i = 0; i < b.length; i += 2) storeProduct(into, i, a[i], a[i + 1], b[i], b[i + 1]);
}

function conjugate(data: Float64Array): void {
  for (let i = 1; i < data.length; i += 2) data[i] = -data[i];
}

type Transform = (data: Float64Array) => void;

function stockham(size: number, radices: readonly number[]): Transform {
  const roots = rootsOfUnity(size);
  const scratch = new Float64Array(2 * size);
  return (data) => {
    let [from, to]: Float64Array[] = [data, scratch];
    let stride = 1;
    for (const radix of radices) {
      if (radix === 4) passOfFour(from, to, roots, size / stride / 4, stride);
      else pass(from, to, roots, radix, stride);
      [from, to] = [to, from];
      stride *= radix;
    }
    if (from !== data) data.set(from);
  };
}

/** The DFT as a convolution with a chirp, since 2 k n = k² + n² - (k - n)². */
function bluestein(size: number): Transform {
  const padded = new Fft(2 ** Math.ceil(Math.log2(2 * size - 1)));
  const chirp = new Float64Array(2 * size);
  const kernel = new Float64Array(2 * padded.size);
  for (let n = 0; n < size; n++) {
    const angle = (Math.PI * ((n * n) % (2 * size))) / size;
    chirp.set([Math.cos(angle), -Math.sin(angle)], 2 * n);
    const entry = [Math.cos(angle) / padded.size, Math.sin(angle) / padded.size];
    kernel.set(entry, 2 * n);
    kernel.set(entry, 2 * ((padded.size - n) % padded.size));
  }
  padded.forward(kernel);
  const work = new Float64Array(2 * padded.size);
  return (data) => {
    multiply(work.fill(0), data, chirp);
    padded.forward(work);
    multiply(work, work, kernel);
    padded.inverse(work);
    multiply(data, work, chirp);
  };
}

/** A float64 DFT of any size, in place on interleaved complex values. Neither direction scales. */
export class Fft {
  readonly size: number;
  /** X[k] = sum of x[n] exp(-j 2 pi k n / size). */
  readonly forward: Transform;

  constructor(size: number) {
    const radices = factorise(size);
    this.size = size;
    this.forward = radices ? stockham(size, radices) : bluestein(size);
  }

  inverse(data: Float64Array): void {
    conjugate(data);
    this.forward(data);
    conjugate(data);
  }
}
