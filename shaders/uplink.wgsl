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

// The range of the cover that lists this dispatch's share of the users at a quad: job.size of them, from job.dataAt on.
// Each further dispatch adds to the sums of the one before, so that no loop grows with the users.
fn coverOf(quad: i32) -> vec2i {
  if (quad >= frame.spanQuads) { return vec2i(); }
  let first = batch[frame.coverStartsAt + quad] + job.dataAt;
  return frame.coverAt + vec2i(first, min(first + job.size, batch[frame.coverStartsAt + quad + 1]));
}

// Tails come last in a cover.
fn isPast(user: User, symbol: i32) -> bool {
  return user.tail != 0 && symbol > 0;
}

// The terms of r on the users' own columns, and shared row 0. Threads: [symbol and rx, sum, row quad].
// Sum 0 is G s + Y (u delta), and sum 1 is X (u delta) - G' s. A thread takes only one, which halves its registers.
@compute @workgroup_size(WORKGROUP_THREADS)
fn gather(@builtin(global_invocation_id) id: vec3u) {
  let thread = threadOf(id);
  if (thread >= job.threads) { return; }
  let place = split(thread, 2, frame.rowQuads);
  let symbol = place.x / links.rxAntennas;
  let quad = place.z;
  let isShared = place.y == 1;
  if (!isShared && quad >= frame.spanQuads) { return; }
  let at = quad + select(frame.signalsAt + place.x * frame.spanQuads, sharedRow(place.x, 0), isShared);
  let cover = coverOf(quad);
  var sum = Quad();
  if (job.dataAt > 0) { sum = scratch[at]; }
  for (var entry = cover.x; entry < cover.y; entry++) {
    let user = userAt(batch[entry]);
    if (isPast(user, symbol)) { break; }
    if (4 * quad + 3 < user.low || 4 * quad >= user.high) { continue; }
    for (var tx = 0; tx < links.txAntennas; tx++) {
      let link = linkOf(symbol, user.userChannel, (place.x % links.rxAntennas) * links.txAntennas + tx);
      if (link.firstLate < link.taps) {
        let late = sumLate(link, quad, !isShared);
        sum += times(late, timesU(sentBy(user, symbol, tx, quad).delta, timingAt(symbol), quad));
      }
#if ${ici}
      let all = sumAll(link, quad, select(0, frame.slopesAt, isShared)) * select(1.0, -1.0, isShared);
#else
      if (isShared) { continue; }
      let all = sumAll(link, quad, 0);
#endif
      sum += times(all, sentBy(user, symbol, tx, quad).signal);
    }
  }
  scratch[at] = sum;
}

// Takes X (u E delta) from r, for users who have windows. Threads: [symbol, rx, quad].
@compute @workgroup_size(WORKGROUP_THREADS)
fn subtractSpills(@builtin(global_invocation_id) id: vec3u) {
  let thread = threadOf(id);
  if (thread >= job.threads) { return; }
  let place = split(thread, links.rxAntennas, frame.spanQuads);
  let cover = coverOf(place.z);
  var r = scratch[frame.signalsAt + thread];
  for (var entry = cover.x; entry < cover.y; entry++) {
    let user = userAt(batch[entry]);
    if (isPast(user, place.x)) { break; }
    let window = windowAt(batch[entry]);
    for (var tx = 0; tx < links.txAntennas; tx++) {
      let x = sumLate(linkOf(place.x, user.userChannel, place.y * links.txAntennas + tx), place.z, false);
      let at = (place.x * links.txAntennas + tx) * frame.windowQuads + window.at + place.z - window.firstQuad;
      r -= times(x, scratch[frame.convolvedAt + at]);
    }
  }
  scratch[frame.signalsAt + thread] = r;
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
  if (job.dataAt > 0) { sum = leavesOf(place.x * grid.rings + place.y, place.z); }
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
