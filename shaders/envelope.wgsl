// (E z)[n] = sum over 0 < |d| <= b of (1/2 - (j/2) cot(pi d / N)) z[n - d], term by term.
// Neighbouring threads read the same few quads, so the margins come from cache.

// E(4 i) to E(4 i + 3). The real part is 1/2 wherever there is an imaginary one, so it need not be read.
fn envelopeQuad(i: i32) -> Quad {
  let im = quadTables[frame.envelopeAt + i][1];
  return Quad(select(vec4f(), vec4f(0.5), im != vec4f()), im);
}

// Adds up the source quads `first` to `last`. Quad q of the source is scratch[at + q].
fn bandSum(at: i32, quad: i32, first: i32, last: i32) -> Quad {
  var sum = Quad();
  var upper = envelopeQuad(quad - first);
  for (var source = first; source <= last; source++) {
    let lower = envelopeQuad(quad - source - 1);
    let z = scratch[at + source];
    sum += scaled(upper, lane(z, 0));
    sum += scaled(Quad(vec4f(lower[0].w, upper[0].xyz), vec4f(lower[1].w, upper[1].xyz)), lane(z, 1));
    sum += scaled(Quad(vec4f(lower[0].zw, upper[0].xy), vec4f(lower[1].zw, upper[1].xy)), lane(z, 2));
    sum += scaled(Quad(vec4f(lower[0].yzw, upper[0].x), vec4f(lower[1].yzw, upper[1].x)), lane(z, 3));
    upper = lower;
  }
  return sum;
}

// One quad of E z, where z is quads `first` to `last`.
fn convolvedQuad(at: i32, quad: i32, first: i32, last: i32) -> Quad {
  let near = (grid.band + 3) >> 2u;
  // From this many quads away, the band comes round the FFT's circle.
  let far = max(near + 1, (grid.fftSize - grid.band) >> 2u);
  var sum = bandSum(at, quad, max(first, quad - near), min(last, quad + near));
  if (quad - far >= first) { sum += bandSum(at, quad, first, min(last, quad - far)); }
  if (quad + far <= last) { sum += bandSum(at, quad, max(first, quad + far), last); }
  return sum;
}

// The rows that all users share. `antenna` counts through the symbols: symbol × antennas + antenna.
fn sharedRow(antenna: i32, row: i32) -> i32 {
  return frame.rowsAt + (antenna * frame.rowsPerAntenna + row) * frame.rowQuads;
}

// E times a shared row. After an FFT stage it is already in place.
fn convolvedRow(antenna: i32, row: i32, quad: i32) -> Quad {
  if (grid.rowsByFft != 0) { return scratch[sharedRow(antenna, row) + quad]; }
  return convolvedQuad(sharedRow(antenna, row), quad, 0, frame.spanQuads - 1);
}
