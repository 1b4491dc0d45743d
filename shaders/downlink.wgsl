// One grid to many users. `antenna` counts through the symbols: symbol × antennas + antenna.
// Shared rows: 0 is delta. With shared taps, T (u delta) follows for each late slot, then with ici T s for each delay.

fn spanIndex(antenna: i32, quad: i32) -> i32 {
  return antenna * frame.spanQuads + quad;
}

// s, u delta and delta, once for all users. Threads: [symbol, tx, row quad].
@compute @workgroup_size(WORKGROUP_THREADS)
fn edges(@builtin(global_invocation_id) id: vec3u) {
  let thread = threadOf(id);
  if (thread >= job.threads) { return; }
  let place = split(thread, links.txAntennas, frame.rowQuads);
  let antenna = place.x * links.txAntennas + place.y;
  let quad = place.z;
  let moment = momentAt(place.x);
  let signal = readColumns(inputRow(place.x, place.y), quad, 0, grid.columns);
  let delta = deltaOf(signal, readColumns(inputRow(place.x - 1, place.y), quad, 0, grid.columns), moment, quad);
  scratch[sharedRow(antenna, 0) + quad] = delta;
  if (quad >= frame.spanQuads) { return; }
  scratch[frame.signalsAt + spanIndex(antenna, quad)] = signal;
  scratch[frame.deltasAt + spanIndex(antenna, quad)] = unwound(delta, moment, quad);
#if ${residual}
  setLeaves(antenna, quad, powerOf(delta));
#endif
}

// u E delta. Threads: [symbol, tx, quad].
@compute @workgroup_size(WORKGROUP_THREADS)
fn spreads(@builtin(global_invocation_id) id: vec3u) {
  let thread = threadOf(id);
  if (thread >= job.threads) { return; }
  let place = split(thread, links.txAntennas, frame.spanQuads);
  let spread = spreadOfRow(place.x * links.txAntennas + place.y, 0, place.z);
  scratch[frame.spreadsAt + thread] = unwound(spread, momentAt(place.x), place.z);
}

// Threads: [symbol and tx, ring, quad].
@compute @workgroup_size(WORKGROUP_THREADS)
fn sumRings(@builtin(global_invocation_id) id: vec3u) {
  let thread = threadOf(id);
  if (thread >= job.threads) { return; }
  let place = split(thread, grid.rings, frame.spanQuads);
  scratch[frame.ringSumsAt + thread][0] = ringSums(place.x, place.y, place.z);
}

// The shared rows after the first. Threads: [symbol and tx, row, row quad].
@compute @workgroup_size(WORKGROUP_THREADS)
fn tapRows(@builtin(global_invocation_id) id: vec3u) {
  let thread = threadOf(id);
  if (thread >= job.threads) { return; }
  let place = split(thread, frame.rowsPerAntenna - 1, frame.rowQuads);
  let isSlot = place.y < grid.slots;
  var row = Quad();
  if (place.z < frame.spanQuads) {
    let delay = delayAt(select(place.y - grid.slots, tables[grid.slotsAt + place.y], isSlot));
    let source = scratch[select(frame.signalsAt, frame.deltasAt, isSlot) + spanIndex(place.x, place.z)];
    row = times(delayed(vec2f(1.0, 0.0), delay, place.z), source);
  }
  scratch[sharedRow(place.x, 1 + place.y) + place.z] = row;
}

// What each tap alone would deliver. With I = e T (u delta) + E (T u delta) - T (u E delta), a unit gain gives
// T s + I, and a unit slope (e - N)/2 I - E (T s). Threads: [symbol and tx, delay, quad].
@compute @workgroup_size(WORKGROUP_THREADS)
fn tapResponses(@builtin(global_invocation_id) id: vec3u) {
  let thread = threadOf(id);
  if (thread >= job.threads) { return; }
  let place = split(thread, links.delays, frame.spanQuads);
  let at = spanIndex(place.x, place.z);
  let delay = delayAt(place.y);
  let lateSamples = delay.samples - momentAt(place.x / links.txAntennas).prefixSamples;
  let t = delayed(vec2f(1.0, 0.0), delay, place.z);
  var interference = Quad();
  if (lateSamples > 0.0) {
    let local = scratch[frame.deltasAt + at] * lateSamples - scratch[frame.spreadsAt + at];
    interference = times(t, local) + spreadOfRow(place.x, 1 + delay.slot, place.z);
  }
  scratch[frame.responsesAt + thread] = times(t, scratch[frame.signalsAt + at]) + interference;
#if ${ici}
  let leakage = spreadOfRow(place.x, 1 + grid.slots + place.y, place.z);
  scratch[frame.responsesAt + job.threads + thread] = interference * interferenceTime(lateSamples) - leakage;
#endif
}

// X (u delta) - G' s, on each user's columns and margins. Threads: [symbol, rx, window quad].
@compute @workgroup_size(WORKGROUP_THREADS)
fn windows(@builtin(global_invocation_id) id: vec3u) {
  let thread = threadOf(id);
  if (thread >= job.threads) { return; }
  let place = split(thread, links.rxAntennas, frame.windowQuads);
  let entry = windowQuad(place.z);
  let user = userAt(entry.x);
  var z = Quad();
  for (var tx = 0; tx < select(0, links.txAntennas, reaches(user, entry.y)); tx++) {
    let link = linkOf(place.x, user.member, place.y * links.txAntennas + tx);
    let at = spanIndex(place.x * links.txAntennas + tx, entry.y);
#if ${ici}
    let sums = respond(link, 0, entry.y);
    z -= times(sums.slope, scratch[frame.signalsAt + at]);
#else
    let sums = respond(link, link.firstLate, entry.y);
#endif
    z += times(sums.x, scratch[frame.deltasAt + at]);
  }
  scratch[frame.windowValuesAt + thread] = z;
}

// Adds the noise, and writes a user's columns.
fn deliver(symbol: i32, rx: i32, user: User, quad: i32, clean: Quad) {
  let member = memberAt(user.member);
  let key = vec2u(member.key0, member.key1);
  var r = clean;
#if ${residual}
  var variances = vec4f();
  for (var tx = 0; tx < links.txAntennas; tx++) {
    let link = linkOf(symbol, user.member, rx * links.txAntennas + tx);
    for (var ring = 0; ring < grid.rings; ring++) {
      let at = spanIndex((symbol * links.txAntennas + tx) * grid.rings + ring, quad);
      variances += scratch[frame.ringSumsAt + at][0] * ringPower(link, symbol, ring);
    }
  }
  r += gridNoise(key, RESIDUAL_STREAM, symbol, rx, quad, variances);
#endif
  if (member.noiseDeviation > 0.0) {
    r += gridNoise(key, THERMAL_STREAM, symbol, rx, quad, vec4f(member.noiseDeviation * member.noiseDeviation));
  }
  writeColumns((symbol * links.rxAntennas + rx) * work.packedColumns + user.offset, quad, user.start, user.width, r);
}

// Threads: [symbol, rx, own quad].
@compute @workgroup_size(WORKGROUP_THREADS)
fn receiveByUser(@builtin(global_invocation_id) id: vec3u) {
  let thread = threadOf(id);
  if (thread >= job.threads) { return; }
  let place = split(thread, links.rxAntennas, frame.ownQuads);
  let own = ownQuad(place.z);
  let user = userAt(own.x);
  var r = Quad();
  for (var tx = 0; tx < links.txAntennas; tx++) {
    let sums = respond(linkOf(place.x, user.member, place.y * links.txAntennas + tx), 0, own.y);
    let at = spanIndex(place.x * links.txAntennas + tx, own.y);
    r += times(sums.g, scratch[frame.signalsAt + at]) + times(sums.y, scratch[frame.deltasAt + at]);
    if (frame.spreading != 0) { r -= times(sums.x, scratch[frame.spreadsAt + at]); }
  }
  if (frame.spreading != 0) { r += spreadOfWindow(place.x * links.rxAntennas + place.y, windowAt(own.x), own.y); }
  deliver(place.x, place.y, user, own.y, r);
}

// Threads: [symbol, rx, own quad]. job.size is the distance from a gain's response to its slope's.
@compute @workgroup_size(WORKGROUP_THREADS)
fn receiveByTaps(@builtin(global_invocation_id) id: vec3u) {
  let thread = threadOf(id);
  if (thread >= job.threads) { return; }
  let place = split(thread, links.rxAntennas, frame.ownQuads);
  let own = ownQuad(place.z);
  let user = userAt(own.x);
  var r = Quad();
  for (var tx = 0; tx < links.txAntennas; tx++) {
    let link = linkOf(place.x, user.member, place.y * links.txAntennas + tx);
    let first = (place.x * links.txAntennas + tx) * links.delays + link.firstDelay;
    for (var tap = 0; tap < link.taps; tap++) {
      let at = frame.responsesAt + spanIndex(first + tap, own.y);
      r += scaled(scratch[at], gains[link.gainsAt + tap]);
#if ${ici}
      r += scaled(scratch[at + job.size], gains[frame.slopesAt + link.gainsAt + tap]);
#endif
    }
  }
  deliver(place.x, place.y, user, own.y, r);
}
