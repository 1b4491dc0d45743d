// Products with E, which is 1/2 - (j/2) cot(pi d / N) at each distance d inside the band. Ranges are in bytes.
import { convolvePoints, fft, loadSpectrum, openFft } from "../fft";
import { table } from "../tables";
import { convolveDirectly } from "./direct";
import { accumulate, grid, imaginaryAt, realAt, reserveRows, shape } from "./rows";

/** A row with its ends copied into its guards. */
let wrapped: usize = 0;

export function openEnvelope(): void {
  wrapped = reserveRows(1);
  openFft(grid.fftLength);
  loadSpectrum(grid.fftLength, table(grid.spectrumAt));
}

function wrap(source: usize): usize {
  const size = (grid.fftSize as usize) << 2;
  const span = (grid.span as usize) << 2;
  const overlap = ((grid.band as usize) << 2) - (size - span);
  for (let part: usize = 0; part <= shape.plane; part += shape.plane) {
    const row = wrapped + part;
    memory.copy(row, source + part, span);
    memory.copy(row + size, row, min(overlap, span));
    memory.copy(row + span - min(overlap, span) - size, row + span - min(overlap, span), min(overlap, span));
  }
  return wrapped;
}

/** target += E source, from `low` to `high`, and up to three positions more. */
export function convolveByBand(target: usize, low: usize, high: usize, source: usize): void {
  const canWrap = grid.span + grid.band > grid.fftSize;
  const nearEnd = ((low >> 2) as i32) < grid.band || ((high >> 2) as i32) + grid.band > grid.span;
  convolveDirectly(target + low, (canWrap && nearEnd ? wrap(source) : source) + low, high - low);
}

/** The same, where the source is its quads `from` to `to`. */
export function convolveByFft(target: usize, low: usize, high: usize, source: usize, from: usize, to: usize): void {
  const points = fft.points;
  memory.fill(points, 0, fft.pointBytes);
  for (let quad = from; quad < to; quad += 16) {
    v128.store(points + 2 * quad, realAt(source + quad));
    v128.store(points + 2 * quad, imaginaryAt(source + quad), 16);
  }
  convolvePoints();
  for (let quad = low & ~15; quad < high; quad += 16) {
    accumulate(target + quad, v128.load(points + 2 * quad), v128.load(points + 2 * quad, 16));
  }
}

/** target += E source, on a whole row, by the cheaper way. */
export function convolveRow(target: usize, source: usize): void {
  if (grid.rowsByFft) convolveByFft(target, 0, shape.spanBytes, source, 0, shape.spanBytes);
  else convolveByBand(target, 0, shape.spanBytes, source);
}
