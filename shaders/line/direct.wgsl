// y[n] = sum_l c_l(n) x(n - d_l), as it is written. Each segment has room for line.segmentSamples / 4 quads, and there
// are frame.spanQuads in all.

// Each tap's delayed input. In the downlink, users who share delays share these.
// Threads: [input channel, delay or the user's tap, quad], with frame.rowsPerAntenna delays or taps.
@compute @workgroup_size(WORKGROUP_THREADS)
fn delayTaps(@builtin(global_invocation_id) id: vec3u) {
  let thread = threadOf(id);
  if (thread >= job.threads) { return; }
  let place = split(thread, frame.rowsPerAntenna, frame.spanQuads);
  var delay = place.y;
  if (links.uplink != 0) {
    let userChannel = userChannelAt(place.x / line.txAntennas);
    if (place.y >= userChannel.taps) { return; }
    delay += userChannel.firstDelay;
  }
  let shift = tableShift(links.delaysAt + delay * SHIFT_WORDS);
  let quad = split(place.z, line.segments, line.segmentSamples / 4);
  let start = segmentAt(quad.y).first + 4 * quad.z + line.before - shift.oldest;
  var x = inputQuad(start, place.x);
  if (shift.weights > 1) {
    var sum = Quad();
    for (var i = 0; i < INTERPOLATOR_TAPS; i++) {
      sum += x * tableFloat(shift.weightsAt + i);
      let next = inputSample(start + i + 4, place.x);
      x = Quad(vec4f(x[0].yzw, next.x), vec4f(x[1].yzw, next.y));
    }
    x = sum;
  }
  scratch[thread] = x;
}

// Threads: [quad, output channel]. In the uplink a dispatch adds job.size users, from job.dataAt on, to the one before.
@compute @workgroup_size(WORKGROUP_THREADS)
fn sumTaps(@builtin(global_invocation_id) id: vec3u) {
  let thread = threadOf(id);
  if (thread >= job.threads) { return; }
  let place = split(thread, line.outputChannels / line.rxAntennas, line.rxAntennas);
  let quad = split(place.x, line.segments, line.segmentSamples / 4);
  let segment = segmentAt(quad.y);
  if (4 * quad.z >= segment.samples) { return; }
  let uplink = links.uplink != 0;
  let u = timesFrom(segment.time, 4 * quad.z);
  var y = Quad();
  for (var user = place.y + job.dataAt; user < select(place.y + 1, min(job.dataAt + job.size, links.userChannels), uplink); user++) {
    let userChannel = userChannelAt(user);
    var sum = Quad();
    for (var tx = 0; tx < line.txAntennas; tx++) {
      let termsAt = linkTermsAt(segment.span, user, place.z, tx);
      let firstRow = select(tx * links.delays + userChannel.firstDelay, (user * line.txAntennas + tx) * links.tapStride, uplink);
      for (var tap = 0; tap < userChannel.taps; tap++) {
        sum += times(cubic(tapTerms(termsAt + tap), u), scratch[(firstRow + tap) * frame.spanQuads + place.x]);
      }
    }
    if (line.rotationsAt >= 0) {
      let rotation = rotationAt(quad.y, userChannel.clock);
      sum = rotated(sum, rotation, rotation.phase, 4 * quad.z);
    }
    y += sum;
  }
  emit(y, segment, 4 * quad.z, place.y, place.z, job.dataAt > 0);
}
