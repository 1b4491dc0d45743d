// What the banded methods share in the uplink:
//   r = sum_users (G s + Y (u delta) - X (u E delta)) + E sum_users (X (u delta) - G' s).
// Each output gathers from the users that cover it, so there are no atomics and the order of the sum is fixed.
// `antenna` counts through the symbols: symbol × antennas + antenna. Shared row 0 is the second sum.

struct Sent {
  signal: Quad,
  delta: Quad,
}

fn sentBy(user: User, symbol: i32, tx: i32, quad: i32) -> Sent {
  let isTail = user.tail != 0;
  // A tail has no present symbol, and a previous one only as the batch starts.
  let now = select(inputRow(symbol, tx) + user.offset, 0, isTail);
  let before = select(inputRow(symbol - 1, tx), frame.tailsAt + tx * work.tailColumns, isTail) + user.offset;
  let signal = readColumns(now, quad, user.start, user.width) * f32(!isTail);
  let previous = readColumns(before, quad, user.start, user.width) * f32(!isTail || symbol == 0);
  return Sent(signal, deltaOf(signal, previous, timingAt(symbol), quad));
}

// The range of the cover that lists the users at a quad.
fn coverOf(quad: i32) -> vec2i {
  if (quad >= frame.spanQuads) { return vec2i(); }
  return frame.coverAt + vec2i(batch[frame.coverStartsAt + quad], batch[frame.coverStartsAt + quad + 1]);
}

// Tails come last in a cover.
fn isPast(user: User, symbol: i32) -> bool {
  return user.tail != 0 && symbol > 0;
}

// All of r that needs no further convolution, and shared row 0. It takes the spills of users who have windows.
// Threads: [symbol, rx, row quad].
@compute @workgroup_size(WORKGROUP_THREADS)
fn gather(@builtin(global_invocation_id) id: vec3u) {
  let thread = threadOf(id);
  if (thread >= job.threads) { return; }
  let place = split(thread, links.rxAntennas, frame.rowQuads);
  let symbol = place.x;
  let quad = place.z;
  let cover = coverOf(quad);
  let u = prefixPhasors(timingAt(symbol), quad) * (1.0 / f32(grid.fftSize));
  var r = Quad();
  var z = Quad();
  for (var entry = cover.x; entry < cover.y; entry++) {
    let user = userAt(batch[entry]);
    if (isPast(user, symbol)) { break; }
    let window = windowAt(batch[entry]);
    let isOwn = 4 * quad + 3 >= user.low && 4 * quad < user.high;
    for (var tx = 0; tx < links.txAntennas; tx++) {
      let link = linkOf(symbol, user.userChannel, place.y * links.txAntennas + tx);
      let sums = sumTaps(link, select(link.firstLate, 0, isOwn), quad);
      if (isOwn) {
        let sent = sentBy(user, symbol, tx, quad);
        let delta = times(sent.delta, u);
        r += times(sums.g, sent.signal) + times(sums.y, delta);
        z += times(sums.x, delta) - times(sums.slope, sent.signal);
      }
      if (frame.windowQuads > 0) {
        let at = (symbol * links.txAntennas + tx) * frame.windowQuads + window.at + quad - window.firstQuad;
        r -= times(sums.x, scratch[frame.convolvedAt + at]);
      }
    }
  }
  let antenna = symbol * links.rxAntennas + place.y;
  scratch[sharedRow(antenna, 0) + quad] = z;
  if (quad < frame.spanQuads) { scratch[frame.signalsAt + antenna * frame.spanQuads + quad] = r; }
}

// Ring power × |delta|^2, summed over users. Threads: [symbol and rx, ring, quad].
@compute @workgroup_size(WORKGROUP_THREADS)
fn sumDropped(@builtin(global_invocation_id) id: vec3u) {
  let thread = threadOf(id);
  if (thread >= job.threads) { return; }
  let place = split(thread, grid.rings, frame.spanQuads);
  let symbol = place.x / links.rxAntennas;
  let cover = coverOf(place.z);
  var sum = vec4f();
  for (var entry = cover.x; entry < cover.y; entry++) {
    let user = userAt(batch[entry]);
    for (var tx = 0; tx < links.txAntennas; tx++) {
      let link = linkOf(symbol, user.userChannel, (place.x % links.rxAntennas) * links.txAntennas + tx);
      sum += powerOf(sentBy(user, symbol, tx, place.z).delta) * ringPower(link, symbol, place.y);
    }
  }
  setLeaves(place.x * grid.rings + place.y, place.z, sum);
}

// Threads: [symbol, rx, quad].
@compute @workgroup_size(WORKGROUP_THREADS)
fn receiveAtBase(@builtin(global_invocation_id) id: vec3u) {
  let thread = threadOf(id);
  if (thread >= job.threads) { return; }
  let place = split(thread, links.rxAntennas, frame.spanQuads);
  let antenna = place.x * links.rxAntennas + place.y;
  let quad = place.z;
  var r = scratch[frame.signalsAt + thread];
  if (frame.convolving != 0) { r += convolvedRow(antenna, 0, quad); }
  let key = vec2u(links.noiseKey0, links.noiseKey1);
#if ${residual}
  var variances = vec4f();
  for (var ring = 0; ring < grid.rings; ring++) {
    variances += ringSums(antenna * grid.rings + ring, ring, quad);
  }
  r += gridNoise(key, RESIDUAL_STREAM, place.x, place.y, quad, variances);
#endif
  if (links.noiseDeviation > 0.0) {
    r += gridNoise(key, THERMAL_STREAM, place.x, place.y, quad, vec4f(links.noiseDeviation * links.noiseDeviation));
  }
  writeColumns(antenna * grid.columns, quad, 0, grid.columns, r);
}
