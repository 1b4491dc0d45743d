// `taps`: E is applied once for each delay, and users who share delays share the result.
// Downlink: the shared rows after the first are T (u delta) for each late delay, then with ici T s for each delay.
// Uplink: they are the pools, sum_users c delta for each late delay, and the users' spills are -T (u E pool).

// The shared rows after the first. Threads: [symbol and tx, row, row quad].
@compute @workgroup_size(WORKGROUP_THREADS)
fn tapRows(@builtin(global_invocation_id) id: vec3u) {
  let thread = threadOf(id);
  if (thread >= job.threads) { return; }
  let place = split(thread, frame.rowsPerAntenna - 1, frame.rowQuads);
  let isLate = place.y < grid.lateDelays;
  var row = Quad();
  if (place.z < frame.spanQuads) {
    let delay = delayAt(select(place.y - grid.lateDelays, tables[grid.lateDelaysAt + place.y], isLate));
    let source = scratch[select(frame.signalsAt, frame.deltasAt, isLate) + spanIndex(place.x, place.z)];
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
  let lateSamples = delay.samples - timingAt(place.x / links.txAntennas).prefixSamples;
  let t = delayed(vec2f(1.0, 0.0), delay, place.z);
  var interference = Quad();
  if (lateSamples > 0.0) {
    let local = scratch[frame.deltasAt + at] * lateSamples - scratch[frame.convolvedAt + at];
    interference = times(t, local) + convolvedRow(place.x, 1 + delay.lateIndex, place.z);
  }
  scratch[frame.responsesAt + thread] = times(t, scratch[frame.signalsAt + at]) + interference;
#if ${ici}
  let leakage = convolvedRow(place.x, 1 + grid.lateDelays + place.y, place.z);
  scratch[frame.responsesAt + job.threads + thread] = interference * interferenceTime(lateSamples) - leakage;
#endif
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
    let link = linkOf(place.x, user.userChannel, place.y * links.txAntennas + tx);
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

// The shared rows after the first. Threads: [symbol and rx, late delay, row quad].
@compute @workgroup_size(WORKGROUP_THREADS)
fn sumPools(@builtin(global_invocation_id) id: vec3u) {
  let thread = threadOf(id);
  if (thread >= job.threads) { return; }
  let place = split(thread, grid.lateDelays, frame.rowQuads);
  let symbol = place.x / links.rxAntennas;
  let delay = tables[grid.lateDelaysAt + place.y];
  let cover = coverOf(place.z);
  var sum = Quad();
  if (job.dataAt > 0) { sum = scratch[sharedRow(place.x, 1 + place.y) + place.z]; }
  for (var entry = cover.x; entry < cover.y; entry++) {
    let user = userAt(batch[entry]);
    for (var tx = 0; tx < links.txAntennas; tx++) {
      let link = linkOf(symbol, user.userChannel, (place.x % links.rxAntennas) * links.txAntennas + tx);
      let tap = delay - link.firstDelay;
      if (tap < link.firstLate || tap >= link.taps) { break; }
      let gain = lateGain(link, tap, delayAt(delay).samples - link.prefixSamples);
      sum += scaled(sentBy(user, symbol, tx, place.z).delta, gain);
    }
  }
  scratch[sharedRow(place.x, 1 + place.y) + place.z] = sum;
}

// For job.size late delays, from job.dataAt on. Threads: [symbol, rx, quad].
@compute @workgroup_size(WORKGROUP_THREADS)
fn subtractPools(@builtin(global_invocation_id) id: vec3u) {
  let thread = threadOf(id);
  if (thread >= job.threads) { return; }
  let place = split(thread, links.rxAntennas, frame.spanQuads);
  var spill = Quad();
  for (var late = job.dataAt; late < min(job.dataAt + job.size, grid.lateDelays); late++) {
    let t = delayed(vec2f(1.0, 0.0), delayAt(tables[grid.lateDelaysAt + late]), place.z);
    spill += times(t, convolvedRow(place.x * links.rxAntennas + place.y, 1 + late, place.z));
  }
  scratch[frame.signalsAt + thread] -= timesU(spill, timingAt(place.x), place.z);
}
