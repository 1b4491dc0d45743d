// The time-domain filter, y[n] = sum_l c_l(n) x(n - d_l).
// Time is counted from the first knot, in runs of four samples, or of fewer where knots are
// closer than that, so that a run never crosses a knot. There are frame.spanQuads runs.

fn runSamples() -> i32 {
  return min(4, line.knotSamples);
}

fn firstSampleOf(run: i32) -> i32 {
  return (line.skip / runSamples() + run) * runSamples();
}

// Samples outside the input belong only to outputs that are not kept.
fn inputSample(sample: i32, channel: i32) -> vec2f {
  let row = clamp(sample - line.skip + line.before, 0, line.before + line.samples + line.after - 1);
  return input[row * line.inputChannels + channel];
}

// Each tap's delayed input. In the downlink, users who share delays share these.
// Threads: [input channel, delay or the user's tap, run], with frame.rowsPerAntenna delays or taps.
@compute @workgroup_size(WORKGROUP_THREADS)
fn delayTaps(@builtin(global_invocation_id) id: vec3u) {
  let thread = threadOf(id);
  if (thread >= job.threads) { return; }
  let place = split(thread, frame.rowsPerAntenna, frame.spanQuads);
  var delay = place.y;
  if (links.uplink != 0) {
    let userChannel = userChannelAt(place.x / links.txAntennas);
    if (place.y >= userChannel.taps) { return; }
    delay += userChannel.firstDelay;
  }
  let shift = tableShift(links.delaysAt + delay * SHIFT_WORDS);
  let fractional = shift.interpolatorAt >= 0;
  let start = firstSampleOf(place.z) - shift.whole - select(0, INTERPOLATOR_TAPS / 2, fractional);
  var x = quadOf(inputSample(start, place.x), inputSample(start + 1, place.x), inputSample(start + 2, place.x), inputSample(start + 3, place.x));
  if (fractional) {
    var sum = Quad();
    for (var i = 0; i < INTERPOLATOR_TAPS; i++) {
      sum += x * tableFloat(shift.interpolatorAt + i);
      let next = inputSample(start + i + 4, place.x);
      x = Quad(vec4f(x[0].yzw, next.x), vec4f(x[1].yzw, next.y));
    }
    x = sum;
  }
  scratch[thread] = x;
}

// What one receive antenna gets of one user.
fn receivedFrom(userChannelIndex: i32, rx: i32, run: i32) -> Quad {
  let userChannel = userChannelAt(userChannelIndex);
  let knot = firstSampleOf(run) / line.knotSamples;
  let sinceKnot = vec4f(firstSampleOf(run) - knot * line.knotSamples + LANES);
  let fraction = sinceKnot / f32(line.knotSamples);
  var sum = Quad();
  for (var tx = 0; tx < links.txAntennas; tx++) {
    let gainsAt = knot * frame.gainStride + ((userChannelIndex * links.rxAntennas + rx) * links.txAntennas + tx) * links.tapStride;
    let firstRow = select(tx * links.delays + userChannel.firstDelay, (userChannelIndex * links.txAntennas + tx) * links.tapStride, links.uplink != 0);
    for (var tap = 0; tap < userChannel.taps; tap++) {
      let gain = gains[gainsAt + tap];
      let change = gains[gainsAt + frame.gainStride + tap] - gain;
      let now = Quad(gain.x + change.x * fraction, gain.y + change.y * fraction);
      sum += times(now, scratch[(firstRow + tap) * frame.spanQuads + run]);
    }
  }
  if (line.hasOffset != 0) {
    let reading = readingAt(knot, links.clocks + userChannel.clock);
    let turns = sinceKnot * (reading.radiansPerSample * 0.15915494309189535);
    sum = times(sum, scaled(phasors(vec4i((turns - round(turns)) * 0x1p32f)), vec2f(reading.rotationRe, reading.rotationIm)));
  }
  return sum;
}

// Threads: [run, output channel]. In the uplink a dispatch adds job.size users, from job.dataAt on, to the one before.
@compute @workgroup_size(WORKGROUP_THREADS)
fn sumTaps(@builtin(global_invocation_id) id: vec3u) {
  let thread = threadOf(id);
  if (thread >= job.threads) { return; }
  let place = split(thread, line.outputChannels / links.rxAntennas, links.rxAntennas);
  let uplink = links.uplink != 0;
  var y = Quad();
  for (var userChannel = place.y + job.dataAt; userChannel < select(place.y + 1, min(job.dataAt + job.size, links.userChannels), uplink); userChannel++) {
    y += receivedFrom(userChannel, place.z, place.x);
  }

  let first = firstSampleOf(place.x);
  let owner = userChannelAt(place.y);
  let deviation = select(owner.noiseDeviation, links.noiseDeviation, uplink);
  if (deviation > 0.0 && job.dataAt == 0) {
    let key = select(vec2u(owner.key0, owner.key1), vec2u(links.noiseKey0, links.noiseKey1), uplink);
    let low = line.counterLow + vec4u(first + LANES);
    let high = (line.counterHigh + vec4u(low < vec4u(line.counterLow))) | vec4u(u32(place.z) << 24u);
    y += gaussians(key, SAMPLE_STREAM, low, high, vec4f(deviation * deviation));
  }
  for (var i = 0; i < runSamples(); i++) {
    let sample = first + i - line.skip;
    if (sample >= 0 && sample < line.samples) {
      let at = sample * line.outputChannels + place.y * links.rxAntennas + place.z;
      output[at] = lane(y, i) + select(vec2f(), output[at], job.dataAt > 0);
    }
  }
}
