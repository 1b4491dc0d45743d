// The time-domain filter, y[n] = sum_l c_l(n) x(n - d_l), a segment at a time.
import { reserve } from "../heap";
import { block, line, openSpan, segmentAt, termBytes } from "./block";
import { convolveSegment, openConvolution, transformResponses } from "./convolve";
import { openDirect, sumSegment } from "./direct";

export function filterBlock(words: usize, input: usize, output: usize, supplied: usize): void {
  block.words = words;
  block.input = input;
  block.output = output;
  block.supplied = supplied;
  block.terms = reserve(line.terms * termBytes());
  if (line.fftLength) openConvolution();
  else openDirect();
  for (let index = 0, span = -1; index < line.segments; index++) {
    if (segmentAt(index).span !== span) {
      span++;
      openSpan(span);
      if (line.fftLength) transformResponses();
    }
    if (line.fftLength) convolveSegment(index);
    else sumSegment(index);
  }
}
