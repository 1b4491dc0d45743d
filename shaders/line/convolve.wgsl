// The filter by overlap and save, as in src/backends/wasm/assembly/line/convolve.ts. Scratch holds rows of frame.fftQuads:
// windows [segment, input channel, input term] from 0, responses [span, user, rx, tx, term] from frame.responsesAt,
// and sums [segment, output channel, output term] from frame.convolvedAt.

// Threads: [segment, input channel, quad].
@compute @workgroup_size(WORKGROUP_THREADS)
fn loadWindows(@builtin(global_invocation_id) id: vec3u) {
  let thread = threadOf(id);
  if (thread >= job.threads) { return; }
  let place = split(thread, line.inputChannels, frame.fftQuads);
  let segment = segmentAt(place.x);
  let inside = 4 * place.z + LANES < vec4i(line.before + segment.samples + line.after);
  var x = weighted(inputQuad(segment.first + 4 * place.z, place.y), vec4f(inside));
  if (links.uplink != 0 && line.rotationsAt >= 0) {
    let rotation = rotationAt(place.x, userChannelAt(place.y / line.txAntennas).clock);
    x = rotated(x, rotation, rotation.phase, 4 * place.z);
  }
  for (var p = 0; p < line.inputTerms; p++) {
    scratch[((place.x * line.inputChannels + place.y) * line.inputTerms + p) * frame.fftQuads + place.z] = x;
    x = weighted(x, timesFrom(segment.time, 4 * place.z - line.before));
  }
}

// Term p of a polynomial that is re-expanded about `delay`: sum_k (k choose p) a_k delay^(k - p).
fn shiftedTerm(at: i32, p: i32, delay: vec4f) -> Quad {
  let n = f32(p);
  let choices = vec4f(1.0, n + 1.0, (n + 1.0) * (n + 2.0) / 2.0, 1.0);
  return cubic(weighted(quadOf(termAt(at, p), termAt(at, p + 1), termAt(at, p + 2), termAt(at, p + 3)), choices), delay);
}

fn weightAt(shift: Shift, i: i32) -> f32 {
  if (i < 0 || i >= shift.weights) { return 0.0; }
  return tableFloat(shift.weightsAt + i);
}

// Reversed and conjugated. Threads: [span, user, rx, tx, term, quad].
@compute @workgroup_size(WORKGROUP_THREADS)
fn loadResponses(@builtin(global_invocation_id) id: vec3u) {
  let thread = threadOf(id);
  if (thread >= job.threads) { return; }
  let place = split(thread, line.terms, frame.fftQuads);
  let link = split(place.x, line.rxAntennas, line.txAntennas);
  let user = link.x % links.userChannels;
  let userChannel = userChannelAt(user);
  let termsAt = linkTermsAt(link.x / links.userChannels, user, link.y, link.z);
  let delay = select(vec4f(), -timesFrom(0.0, 4 * place.z - line.before), line.inputTerms > 1);
  var h = Quad();
  for (var tap = 0; tap < select(0, userChannel.taps, 4 * place.z <= line.before + line.after); tap++) {
    let shift = tableShift(links.delaysAt + (userChannel.firstDelay + tap) * SHIFT_WORDS);
    let i = 4 * place.z - line.before + shift.oldest;
    // Not `continue`, which crashes Mesa 22's compiler here.
    if (i > -4 && i < shift.weights) {
      let weights = vec4f(weightAt(shift, i), weightAt(shift, i + 1), weightAt(shift, i + 2), weightAt(shift, i + 3));
      h += weighted(shiftedTerm(termsAt + tap, place.y, delay), weights);
    }
  }
  h = conjugate(h) * (1.0 / f32(line.fftLength));
  if (links.uplink != 0 && line.rotationsAt >= 0) { h = rotated(h, rotationAt(0, userChannel.clock), 0, 4 * place.z); }
  scratch[frame.responsesAt + thread] = h;
}

// Threads: [segment, output channel, output term, quad]. The uplink's users are taken as in `sumTaps`.
@compute @workgroup_size(WORKGROUP_THREADS)
fn multiply(@builtin(global_invocation_id) id: vec3u) {
  let thread = threadOf(id);
  if (thread >= job.threads) { return; }
  let place = split(thread, line.outputTerms, frame.fftQuads);
  let to = split(place.x, line.outputChannels / line.rxAntennas, line.rxAntennas);
  let uplink = links.uplink != 0;
  let windows = line.txAntennas * line.inputTerms;
  let span = segmentAt(to.x).span;
  var y = Quad();
  if (job.dataAt > 0) { y = scratch[frame.convolvedAt + thread]; }
  for (var user = to.y + job.dataAt; user < select(to.y + 1, min(job.dataAt + job.size, links.userChannels), uplink); user++) {
    let window = to.x * line.inputChannels * line.inputTerms + select(0, user * windows, uplink);
    let response = ((span * links.userChannels + user) * line.rxAntennas + to.z) * line.txAntennas * line.terms + place.y;
    for (var i = 0; i < windows; i++) {
      let h = scratch[frame.responsesAt + (response + i * line.outputTerms) * frame.fftQuads + place.z];
      y += times(scratch[(window + i) * frame.fftQuads + place.z], conjugate(h));
    }
  }
  scratch[frame.convolvedAt + thread] = y;
}

// Threads: [segment, quad, output channel].
@compute @workgroup_size(WORKGROUP_THREADS)
fn sumTerms(@builtin(global_invocation_id) id: vec3u) {
  let thread = threadOf(id);
  if (thread >= job.threads) { return; }
  let place = split(thread, line.segmentSamples / 4, line.outputChannels);
  let segment = segmentAt(place.x);
  if (4 * place.y >= segment.samples) { return; }
  let user = place.z / line.rxAntennas;
  let firstRow = (place.x * line.outputChannels + place.z) * line.outputTerms;
  var y = Quad();
  for (var p = line.outputTerms - 1; p >= 0; p--) {
    y = weighted(y, timesFrom(segment.time, 4 * place.y)) + scratch[frame.convolvedAt + (firstRow + p) * frame.fftQuads + place.y];
  }
  if (links.uplink == 0 && line.rotationsAt >= 0) {
    let rotation = rotationAt(place.x, userChannelAt(user).clock);
    y = rotated(y, rotation, rotation.phase, 4 * place.y);
  }
  emit(y, segment, 4 * place.y, user, place.z % line.rxAntennas, false);
}
