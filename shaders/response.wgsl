// One link's sums over taps, four positions at a time. With T = w^(k d) and u = w^(-k v) / N:
//   X = sum_late c T,   Y = sum_late c e T,   r = G s + Y (u delta) + E (X (u delta) - G' s) - X (u E delta).
// T comes from an integer phase and not from a table, which would grow with the users' distinct delays.

struct Link {
  gainsAt: i32,
  firstDelay: i32,
  firstLate: i32,
  taps: i32,
  prefixSamples: f32,
}

struct Response {
  g: Quad,
  x: Quad,
  y: Quad,
}

fn userAt(index: i32) -> User {
  return batchUser(frame.usersAt + index * USER_WORDS);
}

fn windowAt(index: i32) -> Window {
  return batchWindow(frame.windowsAt + index * WINDOW_WORDS);
}

// `pair` is rx × txAntennas + tx.
fn linkOf(symbol: i32, userChannelIndex: i32, pair: i32) -> Link {
  let userChannel = userChannelAt(userChannelIndex);
  let timing = timingAt(symbol);
  let gainsAt = symbol * frame.gainStride + (userChannelIndex * links.rxAntennas * links.txAntennas + pair) * links.tapStride;
  let firstLate = tables[grid.firstLateAt + timing.prefixClass * links.delaySets + userChannel.delaySet];
  return Link(gainsAt, userChannel.firstDelay, firstLate, userChannel.taps, timing.prefixSamples);
}

// gain × T
fn delayed(gain: vec2f, delay: Delay, quad: i32) -> Quad {
  let halfBins = grid.firstHalfBins + 8 * quad;
  let turn = vec2f(delay.stepRe, delay.stepIm);
  let a = product(gain, delayAtBin(delay, halfBins));
  let b = product(a, turn);
  let c = product(b, turn);
  return quadOf(a, b, c, product(c, turn));
}

// w^(-k v)
fn prefixPhasors(timing: SymbolTiming, quad: i32) -> Quad {
  let halfBins = grid.firstHalfBins + 8 * quad + 2 * LANES;
  let fine = bitcast<vec4u>(vec4i(vec4f(halfBins) * timing.prefixLow));
  return phasors(bitcast<vec4i>(bitcast<vec4u>(halfBins) * bitcast<u32>(timing.prefixHigh) + fine));
}

// u × values
fn timesU(values: Quad, timing: SymbolTiming, quad: i32) -> Quad {
  return times(values, prefixPhasors(timing, quad)) * (1.0 / f32(grid.fftSize));
}

// From the centre of the window to the centre of a late tap's interference, in samples.
fn interferenceTime(lateSamples: f32) -> f32 {
  return 0.5 * (lateSamples - f32(grid.fftSize));
}

// The gain where a late tap's interference occurs.
fn lateGain(link: Link, tap: i32, lateSamples: f32) -> vec2f {
#if ${ici}
  return gains[link.gainsAt + tap] + gains[frame.slopesAt + link.gainsAt + tap] * interferenceTime(lateSamples);
#else
  return gains[link.gainsAt + tap];
#endif
}

// X, or Y if each tap is weighted by its lateness.
fn sumLate(link: Link, quad: i32, weighted: bool) -> Quad {
  var sum = Quad();
  for (var tap = link.firstLate; tap < link.taps; tap++) {
    let delay = delayAt(link.firstDelay + tap);
    let lateSamples = delay.samples - link.prefixSamples;
    sum += delayed(lateGain(link, tap, lateSamples) * select(1.0, lateSamples, weighted), delay, quad);
  }
  return sum;
}

// G, or G' with frame.slopesAt as the offset.
fn sumAll(link: Link, quad: i32, offset: i32) -> Quad {
  var sum = Quad();
  for (var tap = 0; tap < link.taps; tap++) {
    sum += delayed(gains[offset + link.gainsAt + tap], delayAt(link.firstDelay + tap), quad);
  }
  return sum;
}

// G, X and Y in one pass over the taps.
fn sumTaps(link: Link, quad: i32) -> Response {
  var sums = Response();
  for (var tap = 0; tap < link.firstLate; tap++) {
    sums.g += delayed(gains[link.gainsAt + tap], delayAt(link.firstDelay + tap), quad);
  }
  for (var tap = link.firstLate; tap < link.taps; tap++) {
    let delay = delayAt(link.firstDelay + tap);
    let lateSamples = delay.samples - link.prefixSamples;
#if ${ici}
    let t = delayed(vec2f(1.0, 0.0), delay, quad);
    sums.g += scaled(t, gains[link.gainsAt + tap]);
    let atEdge = scaled(t, lateGain(link, tap, lateSamples));
#else
    let atEdge = delayed(gains[link.gainsAt + tap], delay, quad);
    sums.g += atEdge;
#endif
    sums.x += atEdge;
    sums.y += atEdge * lateSamples;
  }
  return sums;
}

fn columnsOf(quad: i32) -> vec4i {
  let positions = 4 * quad + LANES;
  return positions - vec4i(positions > vec4i(grid.gap));
}

// Which of a quad's positions are columns from `start` to `start + width - 1`.
fn within(quad: i32, start: i32, width: i32) -> vec4<bool> {
  let columns = columnsOf(quad) - start;
  return (columns >= vec4i(0)) & (columns < vec4i(width)) & (4 * quad + LANES != vec4i(grid.gap));
}

// Column `start` is input[at]. Other positions are zero.
fn readColumns(at: i32, quad: i32, start: i32, width: i32) -> Quad {
  let index = at + clamp(columnsOf(quad) - start, vec4i(0), vec4i(width - 1));
  let values = quadOf(input[index.x], input[index.y], input[index.z], input[index.w]);
  let inside = vec4f(within(quad, start, width));
  return Quad(values[0] * inside, values[1] * inside);
}

fn writeColumns(at: i32, quad: i32, start: i32, width: i32, values: Quad) {
  let index = at + columnsOf(quad) - start;
  let inside = within(quad, start, width);
  if (inside.x) { output[index.x] = lane(values, 0); }
  if (inside.y) { output[index.y] = lane(values, 1); }
  if (inside.z) { output[index.z] = lane(values, 2); }
  if (inside.w) { output[index.w] = lane(values, 3); }
}

fn deltaOf(signal: Quad, previous: Quad, timing: SymbolTiming, quad: i32) -> Quad {
  return scaled(previous, vec2f(timing.thetaRe, timing.thetaIm)) - times(signal, conjugate(prefixPhasors(timing, quad)));
}

fn gridNoise(key: vec2u, stream: u32, symbol: i32, antenna: i32, quad: i32, variances: vec4f) -> Quad {
  let timing = timingAt(symbol);
  let labels = vec4u(columnsOf(quad)) | vec4u(timing.counterHigh | (u32(antenna) << 15u));
  return gaussians(key, stream, vec4u(timing.counterLow), labels, variances);
}

// Entry `index` of the list of all users' own quads: (user, quad).
fn ownQuad(index: i32) -> vec2i {
  let user = batch[frame.ownersAt + index];
  return vec2i(user, (userAt(user).low >> 2u) + index - windowAt(user).ownAt);
}

// Entry `index` of the list of all windows' quads: (user, quad).
fn windowQuad(index: i32) -> vec2i {
  let user = batch[frame.windowOwnersAt + index];
  let window = windowAt(user);
  return vec2i(user, window.firstQuad + index - window.at);
}

fn reaches(user: User, quad: i32) -> bool {
  return 4 * quad + 3 >= user.reachLow && 4 * quad < user.reachHigh;
}

// G - Y / N. Threads: [symbol, link, own quad].
@compute @workgroup_size(WORKGROUP_THREADS)
fn csi(@builtin(global_invocation_id) id: vec3u) {
  let thread = threadOf(id);
  if (thread >= job.threads) { return; }
  let pairs = links.rxAntennas * links.txAntennas;
  let place = split(thread, pairs, frame.ownQuads);
  let own = ownQuad(place.z);
  let user = userAt(own.x);
  let sums = sumTaps(linkOf(place.x, user.userChannel, place.y), own.y);
  let at = frame.csiAt + (place.x * pairs + place.y) * work.packedColumns + user.offset;
  writeColumns(at, own.y, user.start, user.width, sums.g - sums.y * (1.0 / f32(grid.fftSize)));
}
