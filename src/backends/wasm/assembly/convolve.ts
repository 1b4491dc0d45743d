// The product with E, which is 1/2 - (j/2) cot(pi d / N) at each distance d inside the band.
import { convolveDirectly } from "./band";
import { convolvePoints, loadSpectrum, openFft, pointBytes, points } from "./fft";
import { accumulate, grid, imaginaryAt, plane, realAt, reserveRows, spanBytes } from "./rows";
import { table } from "./tables";

/** A row with its ends copied into its guards. */
let wrapped: usize = 0;

export function openConvolution(): void {
  wrapped = reserveRows(1);
  openFft(grid.fftLength);
  loadSpectrum(grid.fftLength, table(grid.spectrumAt));
}

function wrap(source: usize): usize {
  const size = (grid.fftSize as usize) << 2;
  const span = (grid.span as usize) << 2;
  const overlap = ((grid.band as usize) << 2) - (size - span);
  for (let part: usize = 0; part <= plane; part += plane) {
    const row = wrapped + part;
    memory.copy(row, source + part, span);
    memory.copy(row + size, row, min(overlap, span));
    memory.copy(row + span - min(overlap, span) - size, row + span - min(overlap, span), min(overlap, span));
  }
  return wrapped;
}

/** target += E source, from byte `low` to `high`, and up to three positions more. Only the source's quads `from` to `to` can matter. */
export function convolve(
  target: usize,
  low: usize,
  high: usize,
  source: usize,
  from: usize,
  to: usize,
  byFft: bool,
): void {
  if (!byFft) {
    const canWrap = grid.span + grid.band > grid.fftSize;
    const nearEnd = ((low >> 2) as i32) < grid.band || ((high >> 2) as i32) + grid.band > grid.span;
    convolveDirectly(target + low, (canWrap && nearEnd ? wrap(source) : source) + low, high - low);
    return;
  }
  memory.fill(points, 0, pointBytes);
  for (let quad = from; quad < to; quad += 16) {
    v128.store(points + 2 * quad, realAt(source + quad));
    v128.store(points + 2 * quad, imaginaryAt(source + quad), 16);
  }
  convolvePoints();
  for (let quad = low & ~15; quad < high; quad += 16) {
    accumulate(target + quad, v128.load(points + 2 * quad), v128.load(points + 2 * quad, 16));
  }
}

export function convolveRow(target: usize, source: usize, byFft: bool): void {
  convolve(target, 0, spanBytes, source, 0, spanBytes, byFft);
}
