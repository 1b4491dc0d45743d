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

alias Run = array<Quad, RUN_QUADS>;

// Adds gain × T on a run of quads. One phasor serves them all.
fn addToRun(run: ptr<function, Run>, gain: vec2f, delay: Delay, quad: i32) {
  let twice = product(vec2f(delay.stepRe, delay.stepIm), vec2f(delay.stepRe, delay.stepIm));
  let turn = product(twice, twice);
  let a = delayed(gain, delay, quad);
  let b = scaled(a, turn);
  let c = scaled(b, turn);
  *run = Run((*run)[0] + a, (*run)[1] + b, (*run)[2] + c, (*run)[3] + scaled(c, turn));
}

// Adds a run times a shared row to z. Quads past the span repeat its last, and are dropped later.
fn addProducts(z: ptr<function, Run>, run: Run, at: i32, quad: i32) {
  let index = at + min(quad + LANES, vec4i(frame.spanQuads - 1));
  *z = Run(
    (*z)[0] + times(run[0], scratch[index.x]),
    (*z)[1] + times(run[1], scratch[index.y]),
    (*z)[2] + times(run[2], scratch[index.z]),
    (*z)[3] + times(run[3], scratch[index.w]),
  );
}

// X (u delta) - G' s, on each user's columns and margins. Threads: [symbol, rx, run of window quads].
@compute @workgroup_size(WORKGROUP_THREADS)
fn windows(@builtin(global_invocation_id) id: vec3u) {
  let thread = threadOf(id);
  if (thread >= job.threads) { return; }
  let place = split(thread, links.rxAntennas, frame.windowQuads / RUN_QUADS);
  let entry = windowQuad(RUN_QUADS * place.z);
  let user = userAt(entry.x);
  let quad = entry.y;
  let reached = (4 * (quad + LANES) + 3 >= vec4i(user.reachLow)) & (4 * (quad + LANES) < vec4i(user.reachHigh));
  var z = Run();
  for (var tx = 0; tx < select(0, links.txAntennas, any(reached)); tx++) {
    let link = linkOf(place.x, user.member, place.y * links.txAntennas + tx);
    let row = spanIndex(place.x * links.txAntennas + tx, 0);
    var x = Run();
    for (var tap = link.firstLate; tap < link.taps; tap++) {
      let delay = delayAt(link.firstDelay + tap);
      addToRun(&x, lateGain(link, tap, delay.samples - link.prefixSamples), delay, quad);
    }
    addProducts(&z, x, frame.deltasAt + row, quad);
#if ${ici}
    var slope = Run();
    for (var tap = 0; tap < link.taps; tap++) {
      addToRun(&slope, -gains[frame.slopesAt + link.gainsAt + tap], delayAt(link.firstDelay + tap), quad);
    }
    addProducts(&z, slope, frame.signalsAt + row, quad);
#endif
  }
  let at = frame.windowValuesAt + RUN_QUADS * thread;
  scratch[at] = z[0] * f32(reached.x);
  scratch[at + 1] = z[1] * f32(reached.y);
  scratch[at + 2] = z[2] * f32(reached.z);
  scratch[at + 3] = z[3] * f32(reached.w);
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
