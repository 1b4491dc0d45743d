// What the banded methods share in the downlink: s, u delta and u E delta for all users, then each user's noise.
// `antenna` counts through the symbols: symbol × antennas + antenna. Shared row 0 is delta.

fn spanIndex(antenna: i32, quad: i32) -> i32 {
  return antenna * frame.spanQuads + quad;
}

// s, u delta and delta, once for all users. Threads: [symbol, tx, row quad].
@compute @workgroup_size(WORKGROUP_THREADS)
fn formDeltas(@builtin(global_invocation_id) id: vec3u) {
  let thread = threadOf(id);
  if (thread >= job.threads) { return; }
  let place = split(thread, links.txAntennas, frame.rowQuads);
  let antenna = place.x * links.txAntennas + place.y;
  let quad = place.z;
  let timing = timingAt(place.x);
  let signal = readColumns(inputRow(place.x, place.y), quad, 0, grid.columns);
  let delta = deltaOf(signal, readColumns(inputRow(place.x - 1, place.y), quad, 0, grid.columns), timing, quad);
  scratch[sharedRow(antenna, 0) + quad] = delta;
  if (quad >= frame.spanQuads) { return; }
  scratch[frame.signalsAt + spanIndex(antenna, quad)] = signal;
  scratch[frame.deltasAt + spanIndex(antenna, quad)] = timesU(delta, timing, quad);
#if ${residual}
  setLeaves(antenna, quad, powerOf(delta));
#endif
}

// u E delta. Threads: [symbol, tx, quad].
@compute @workgroup_size(WORKGROUP_THREADS)
fn convolveDeltas(@builtin(global_invocation_id) id: vec3u) {
  let thread = threadOf(id);
  if (thread >= job.threads) { return; }
  let place = split(thread, links.txAntennas, frame.spanQuads);
  let convolved = convolvedRow(place.x * links.txAntennas + place.y, 0, place.z);
  scratch[frame.convolvedAt + thread] = timesU(convolved, timingAt(place.x), place.z);
}

// Threads: [symbol and tx, ring, quad].
@compute @workgroup_size(WORKGROUP_THREADS)
fn sumRings(@builtin(global_invocation_id) id: vec3u) {
  let thread = threadOf(id);
  if (thread >= job.threads) { return; }
  let place = split(thread, grid.rings, frame.spanQuads);
  scratch[frame.ringSumsAt + thread][0] = ringSums(place.x, place.y, place.z);
}

// Adds the noise, and writes a user's columns.
fn deliver(symbol: i32, rx: i32, user: User, quad: i32, clean: Quad) {
  let userChannel = userChannelAt(user.userChannel);
  let key = vec2u(userChannel.key0, userChannel.key1);
  var r = clean;
#if ${residual}
  var variances = vec4f();
  for (var tx = 0; tx < links.txAntennas; tx++) {
    let link = linkOf(symbol, user.userChannel, rx * links.txAntennas + tx);
    for (var ring = 0; ring < grid.rings; ring++) {
      let at = spanIndex((symbol * links.txAntennas + tx) * grid.rings + ring, quad);
      variances += scratch[frame.ringSumsAt + at][0] * ringPower(link, symbol, ring);
    }
  }
  r += gridNoise(key, RESIDUAL_STREAM, symbol, rx, quad, variances);
#endif
  if (userChannel.noiseDeviation > 0.0) {
    r += gridNoise(key, THERMAL_STREAM, symbol, rx, quad, vec4f(userChannel.noiseDeviation * userChannel.noiseDeviation));
  }
  writeColumns((symbol * links.rxAntennas + rx) * work.packedColumns + user.offset, quad, user.start, user.width, r);
}
