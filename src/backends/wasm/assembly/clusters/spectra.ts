// Between a row of positions and the FFT's points.
import { grid } from "../grid/rows";
import { addProduct, productIm, productRe } from "../simd";
import { binAt, transform } from "./fft";
import { at, clusters, im, re, rootAt, set, wrapped, zero } from "./lanes";

/** Leaves N times the row's waveform in `points`, in the FFT's order and with its parts swapped. */
export function toWaveform(points: usize, row: usize): void {
  const size = grid.fftSize;
  const span = grid.span;
  let bin = wrapped(clusters.firstBin);
  for (let position = 0; position < span; position++) {
    set(at(points, bin), im(at(row, position)), re(at(row, position)));
    if (++bin === size) bin = 0;
  }
  const unwrapped = min(size - span, size - bin);
  zero(at(points, bin), unwrapped);
  zero(points, size - span - unwrapped);
  transform(points);
}

/** Fills a row with the FFT of `points`. */
export function toSpectrum(row: usize, points: usize): void {
  const size = grid.fftSize;
  transform(points);
  for (let value = row, bin = wrapped(clusters.firstBin), end = at(row, grid.span); value < end; value += 32) {
    const from = binAt(points, bin);
    set(value, re(from), im(from));
    if (++bin === size) bin = 0;
  }
}

/** target = source × w^(i delay) + scale × target, for a whole delay. A scale of 0 does not read the target. */
export function delayRow(target: usize, source: usize, delay: i32, scale: f32): void {
  const size = grid.fftSize;
  const step = delay % size;
  const roots = rootAt(0);
  const scales = f32x4.splat(scale);
  let turn = wrapped(clusters.firstBin * step);
  for (const end = at(source, grid.span); source < end; source += 32, target += 32) {
    const rootRe = v128.load32_splat(roots + (turn << 3));
    const rootIm = v128.load32_splat(roots + (turn << 3), 4);
    const real = productRe(re(source), im(source), rootRe, rootIm);
    const imaginary = productIm(re(source), im(source), rootRe, rootIm);
    if (scale === 0) set(target, real, imaginary);
    else set(target, addProduct(real, re(target), scales), addProduct(imaginary, im(target), scales));
    turn += step;
    if (turn >= size) turn -= size;
  }
}
