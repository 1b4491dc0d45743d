// Many users to one grid. Each output gathers from the users that cover it, so there are no atomics and the order of
// the sum is fixed. `antenna` counts through the symbols: symbol × antennas + antenna.
// Shared rows: 0 is the sum of X (u delta) - G' s. With shared taps, the sum of gain × delta follows for each late slot.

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
  return Sent(signal, deltaOf(signal, previous, momentAt(symbol), quad));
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

// (symbol, tx, window quad). After the first symbol only the first job.size quads have threads: the rest are tails'.
fn windowPlace(thread: i32) -> vec3i {
  let later = thread - links.txAntennas * frame.windowQuads;
  let place = split(select(later, thread, later < 0), links.txAntennas, select(job.size, frame.windowQuads, later < 0));
  return place + vec3i(i32(later >= 0), 0, 0);
}

fn windowIndex(place: vec3i) -> i32 {
  return (place.x * links.txAntennas + place.y) * frame.windowQuads + place.z;
}

// Each user's delta. Threads: [symbol, tx, window quad].
@compute @workgroup_size(WORKGROUP_THREADS)
fn windows(@builtin(global_invocation_id) id: vec3u) {
  let thread = threadOf(id);
  if (thread >= job.threads) { return; }
  let place = windowPlace(thread);
  let entry = windowQuad(place.z);
  scratch[frame.windowValuesAt + windowIndex(place)] = sentBy(userAt(entry.x), place.x, place.y, entry.y).delta;
}

// Each user's u E delta. Threads: [symbol, tx, window quad].
@compute @workgroup_size(WORKGROUP_THREADS)
fn spreads(@builtin(global_invocation_id) id: vec3u) {
  let thread = threadOf(id);
  if (thread >= job.threads) { return; }
  let place = windowPlace(thread);
  let entry = windowQuad(place.z);
  let user = userAt(entry.x);
  if (!reaches(user, entry.y)) { return; }
  let spread = spreadOfWindow(place.x * links.txAntennas + place.y, windowAt(entry.x), entry.y);
  scratch[frame.spreadsAt + windowIndex(place)] = unwound(spread, momentAt(place.x), entry.y);
}

// All of r that needs no further convolution, and shared row 0. Threads: [symbol, rx, row quad].
@compute @workgroup_size(WORKGROUP_THREADS)
fn gather(@builtin(global_invocation_id) id: vec3u) {
  let thread = threadOf(id);
  if (thread >= job.threads) { return; }
  let place = split(thread, links.rxAntennas, frame.rowQuads);
  let symbol = place.x;
  let quad = place.z;
  let cover = coverOf(quad);
  let u = unwinding(momentAt(symbol), quad) * (1.0 / f32(grid.fftSize));
  var r = Quad();
  var z = Quad();
  for (var entry = cover.x; entry < cover.y; entry++) {
    let user = userAt(batch[entry]);
    if (isPast(user, symbol)) { break; }
    let window = windowAt(batch[entry]);
    let isOwn = 4 * quad + 3 >= user.low && 4 * quad < user.high;
    for (var tx = 0; tx < links.txAntennas; tx++) {
      let link = linkOf(symbol, user.member, place.y * links.txAntennas + tx);
      let sums = respond(link, select(link.firstLate, 0, isOwn), quad);
      if (isOwn) {
        let sent = sentBy(user, symbol, tx, quad);
        let delta = times(sent.delta, u);
        r += times(sums.g, sent.signal) + times(sums.y, delta);
        z += times(sums.x, delta) - times(sums.slope, sent.signal);
      }
      if (frame.windowQuads > 0) {
        let at = (symbol * links.txAntennas + tx) * frame.windowQuads + window.at + quad - window.firstQuad;
        r -= times(sums.x, scratch[frame.spreadsAt + at]);
      }
    }
  }
  let antenna = symbol * links.rxAntennas + place.y;
  scratch[sharedRow(antenna, 0) + quad] = z;
  if (quad < frame.spanQuads) { scratch[frame.signalsAt + antenna * frame.spanQuads + quad] = r; }
}

// The shared rows after the first. Threads: [symbol and rx, slot, row quad].
@compute @workgroup_size(WORKGROUP_THREADS)
fn pools(@builtin(global_invocation_id) id: vec3u) {
  let thread = threadOf(id);
  if (thread >= job.threads) { return; }
  let place = split(thread, grid.slots, frame.rowQuads);
  let symbol = place.x / links.rxAntennas;
  let delay = tables[grid.slotsAt + place.y];
  let cover = coverOf(place.z);
  var sum = Quad();
  for (var entry = cover.x; entry < cover.y; entry++) {
    let user = userAt(batch[entry]);
    for (var tx = 0; tx < links.txAntennas; tx++) {
      let link = linkOf(symbol, user.member, (place.x % links.rxAntennas) * links.txAntennas + tx);
      let tap = delay - link.firstDelay;
      if (tap < link.firstLate || tap >= link.taps) { break; }
      let gain = lateGain(link, tap, delayAt(delay).samples - link.prefixSamples);
      sum += scaled(sentBy(user, symbol, tx, place.z).delta, gain);
    }
  }
  scratch[sharedRow(place.x, 1 + place.y) + place.z] = sum;
}

// Ring power × |delta|^2, summed over users. Threads: [symbol and rx, ring, quad].
@compute @workgroup_size(WORKGROUP_THREADS)
fn dropped(@builtin(global_invocation_id) id: vec3u) {
  let thread = threadOf(id);
  if (thread >= job.threads) { return; }
  let place = split(thread, grid.rings, frame.spanQuads);
  let symbol = place.x / links.rxAntennas;
  let cover = coverOf(place.z);
  var sum = vec4f();
  for (var entry = cover.x; entry < cover.y; entry++) {
    let user = userAt(batch[entry]);
    for (var tx = 0; tx < links.txAntennas; tx++) {
      let link = linkOf(symbol, user.member, (place.x % links.rxAntennas) * links.txAntennas + tx);
      sum += powerOf(sentBy(user, symbol, tx, place.z).delta) * ringPower(link, symbol, place.y);
    }
  }
  setLeaves(place.x * grid.rings + place.y, place.z, sum);
}

// Threads: [symbol, rx, quad].
@compute @workgroup_size(WORKGROUP_THREADS)
fn receive(@builtin(global_invocation_id) id: vec3u) {
  let thread = threadOf(id);
  if (thread >= job.threads) { return; }
  let place = split(thread, links.rxAntennas, frame.spanQuads);
  let antenna = place.x * links.rxAntennas + place.y;
  let quad = place.z;
  var r = scratch[frame.signalsAt + thread];
  if (frame.spreading != 0) { r += spreadOfRow(antenna, 0, quad); }
  if (frame.rowsPerAntenna > 1) {
    var spill = Quad();
    for (var slot = 0; slot < grid.slots; slot++) {
      let t = delayed(vec2f(1.0, 0.0), delayAt(tables[grid.slotsAt + slot]), quad);
      spill += times(t, spreadOfRow(antenna, 1 + slot, quad));
    }
    r -= unwound(spill, momentAt(place.x), quad);
  }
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
