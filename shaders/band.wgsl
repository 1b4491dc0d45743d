// The banded product with E. Neighbouring threads read the same few quads, so the margins come from cache.

// E(4 i) to E(4 i + 3). The real part is 1/2 wherever there is an imaginary one, so it need not be read.
fn kernelQuad(i: i32) -> Quad {
  let im = quadTables[frame.kernelAt + i][1];
  return Quad(select(vec4f(), vec4f(0.5), im != vec4f()), im);
}

// Adds up the source quads `first` to `last`. Quad q of the source is scratch[at + q].
fn bandSum(at: i32, quad: i32, first: i32, last: i32) -> Quad {
  var sum = Quad();
  var upper = kernelQuad(quad - first);
  for (var source = first; source <= last; source++) {
    let lower = kernelQuad(quad - source - 1);
    let z = scratch[at + source];
    sum += scaled(upper, lane(z, 0));
    sum += scaled(Quad(vec4f(lower[0].w, upper[0].xyz), vec4f(lower[1].w, upper[1].xyz)), lane(z, 1));
    sum += scaled(Quad(vec4f(lower[0].zw, upper[0].xy), vec4f(lower[1].zw, upper[1].xy)), lane(z, 2));
    sum += scaled(Quad(vec4f(lower[0].yzw, upper[0].x), vec4f(lower[1].yzw, upper[1].x)), lane(z, 3));
    upper = lower;
  }
  return sum;
}

// One quad of E z, where z is quads `first` to `last`. After the FFT stage it is already in place.
fn spreadOf(at: i32, quad: i32, first: i32, last: i32, byFft: i32) -> Quad {
  if (byFft != 0) { return scratch[at + quad]; }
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

fn spreadOfRow(antenna: i32, row: i32, quad: i32) -> Quad {
  return spreadOf(sharedRow(antenna, row), quad, 0, frame.spanQuads - 1, work.rowsByFft);
}

fn spreadOfWindow(antenna: i32, window: Window, quad: i32) -> Quad {
  let at = frame.windowValuesAt + antenna * frame.windowQuads + window.at - window.firstQuad;
  return spreadOf(at, quad, window.firstQuad, window.firstQuad + window.quads - 1, work.usersByFft);
}
