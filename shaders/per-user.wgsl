// What `band` and `fft` share. Each user has a window of its columns and margins, for
//   r = G s + Y (u delta) + E (X (u delta) - G' s) - X (u E delta),
// and the two differ only in how they apply E to a window.

// Quad q of a window is scratch[windowStart + q].
fn windowStart(antenna: i32, window: Window) -> i32 {
  return frame.windowValuesAt + antenna * frame.windowQuads + window.at - window.firstQuad;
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

// Adds a run times a shared row to the window's run at `to`, where it is reached. Quads past the span repeat its last.
fn addProducts(to: i32, run: Run, at: i32, quad: i32, reached: vec4<bool>) {
  let index = at + min(quad + LANES, vec4i(frame.spanQuads - 1));
  if (reached.x) { scratch[to] += times(run[0], scratch[index.x]); }
  if (reached.y) { scratch[to + 1] += times(run[1], scratch[index.y]); }
  if (reached.z) { scratch[to + 2] += times(run[2], scratch[index.z]); }
  if (reached.w) { scratch[to + 3] += times(run[3], scratch[index.w]); }
}

// X (u delta) - G' s, on each user's columns and margins. Threads: [symbol, rx, run of window quads].
// The sum is kept in memory, as a second run would take half the registers.
@compute @workgroup_size(WORKGROUP_THREADS)
fn downlinkWindows(@builtin(global_invocation_id) id: vec3u) {
  let thread = threadOf(id);
  if (thread >= job.threads) { return; }
  let place = split(thread, links.rxAntennas, frame.windowQuads / RUN_QUADS);
  let entry = windowQuad(RUN_QUADS * place.z);
  let user = userAt(entry.x);
  let quad = entry.y;
  let reached = (4 * (quad + LANES) + 3 >= vec4i(user.reachLow)) & (4 * (quad + LANES) < vec4i(user.reachHigh));
  let to = frame.windowValuesAt + RUN_QUADS * thread;
  for (var i = 0; i < RUN_QUADS; i++) {
    scratch[to + i] = Quad();
  }
  for (var tx = 0; tx < select(0, links.txAntennas, any(reached)); tx++) {
    let link = linkOf(place.x, user.userChannel, place.y * links.txAntennas + tx);
    let row = spanIndex(place.x * links.txAntennas + tx, 0);
    var x = Run();
    for (var tap = link.firstLate; tap < link.taps; tap++) {
      let delay = delayAt(link.firstDelay + tap);
      addToRun(&x, lateGain(link, tap, delay.samples - link.prefixSamples), delay, quad);
    }
    addProducts(to, x, frame.deltasAt + row, quad, reached);
#if ${ici}
    var slope = Run();
    for (var tap = 0; tap < link.taps; tap++) {
      addToRun(&slope, -gains[frame.slopesAt + link.gainsAt + tap], delayAt(link.firstDelay + tap), quad);
    }
    addProducts(to, slope, frame.signalsAt + row, quad, reached);
#endif
  }
}

// One quad of one of a user's antennas.
struct UserQuad {
  symbol: i32,
  antenna: i32,
  user: i32,
  quad: i32,
}

// Threads: [symbol, rx, own quad].
fn receiverOf(thread: i32) -> UserQuad {
  let place = split(thread, links.rxAntennas, frame.ownQuads);
  let own = ownQuad(place.z);
  return UserQuad(place.x, place.y, own.x, own.y);
}

// Writes r, given E times the user's window.
fn receiveByUser(at: UserQuad, convolved: Quad) {
  let user = userAt(at.user);
  var r = Quad();
  for (var tx = 0; tx < links.txAntennas; tx++) {
    let sums = sumTaps(linkOf(at.symbol, user.userChannel, at.antenna * links.txAntennas + tx), at.quad);
    let index = spanIndex(at.symbol * links.txAntennas + tx, at.quad);
    r += times(sums.g, scratch[frame.signalsAt + index]) + times(sums.y, scratch[frame.deltasAt + index]);
    if (frame.convolving != 0) { r -= times(sums.x, scratch[frame.convolvedAt + index]); }
  }
  deliver(at.symbol, at.antenna, user, at.quad, r + convolved);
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
fn uplinkWindows(@builtin(global_invocation_id) id: vec3u) {
  let thread = threadOf(id);
  if (thread >= job.threads) { return; }
  let place = windowPlace(thread);
  let entry = windowQuad(place.z);
  scratch[frame.windowValuesAt + windowIndex(place)] = sentBy(userAt(entry.x), place.x, place.y, entry.y).delta;
}

// Threads: [symbol, tx, window quad].
fn senderOf(thread: i32) -> UserQuad {
  let place = windowPlace(thread);
  let entry = windowQuad(place.z);
  return UserQuad(place.x, place.y, entry.x, entry.y);
}

// Writes an uplink user's u E delta, given E delta.
fn storeSpill(thread: i32, at: UserQuad, convolved: Quad) {
  scratch[frame.convolvedAt + windowIndex(windowPlace(thread))] = timesU(convolved, timingAt(at.symbol), at.quad);
}
