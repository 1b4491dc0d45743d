// What both forms of the time-domain filter share. Over a span, a gain is c(u) = sum_p a_p u^p.
// The gains are [span, node, user channel, link, tap] at first, and then hold term p in the place of node p.

fn segmentAt(index: i32) -> Segment {
  return batchSegment(line.segmentsAt + index * SEGMENT_WORDS);
}

// u at four samples, from sample `first` of a segment on.
fn timesFrom(time: f32, first: i32) -> vec4f {
  return time + vec4f(first + LANES) * line.timeStep;
}

fn weighted(x: Quad, weights: vec4f) -> Quad {
  return Quad(x[0] * weights, x[1] * weights);
}

fn rotationAt(segment: i32, clock: i32) -> Rotation {
  return batchRotation(line.rotationsAt + (segment * links.clocks + clock) * ROTATION_WORDS);
}

// The frequency offset's phasors at four samples, from the phase given.
fn rotated(x: Quad, rotation: Rotation, phase: i32, first: i32) -> Quad {
  var phases = vec4u(bitcast<u32>(phase));
  for (var i = 0; i < 4; i++) {
    phases[i] += bitcast<u32>(phaseAt(first + i, rotation.high, rotation.low));
  }
  return times(x, phasors(bitcast<vec4i>(phases)));
}

// Rows count from the block's first input. Those past its end belong only to outputs that are not kept.
fn inputSample(row: i32, channel: i32) -> vec2f {
  return input[min(row, line.before + line.samples + line.after - 1) * line.inputChannels + channel];
}

fn inputQuad(row: i32, channel: i32) -> Quad {
  return quadOf(inputSample(row, channel), inputSample(row + 1, channel), inputSample(row + 2, channel), inputSample(row + 3, channel));
}

fn linkTermsAt(span: i32, user: i32, rx: i32, tx: i32) -> i32 {
  let link = user * line.rxAntennas * line.txAntennas + rx * line.rxStride + tx * line.txStride;
  return span * line.terms * frame.gainStride + link * links.tapStride;
}

fn termAt(at: i32, p: i32) -> vec2f {
  if (p >= line.terms) { return vec2f(); }
  return gains[at + p * frame.gainStride];
}

// A tap's terms 0 to 3.
fn tapTerms(at: i32) -> Quad {
  return quadOf(termAt(at, 0), termAt(at, 1), termAt(at, 2), termAt(at, 3));
}

fn cubic(terms: Quad, u: vec4f) -> Quad {
  let re = terms[0];
  let im = terms[1];
  return Quad(re.x + u * (re.y + u * (re.z + u * re.w)), im.x + u * (im.y + u * (im.z + u * im.w)));
}

// Differences from the first node keep the rounding of the higher terms small. Threads: [span, tap of all links].
@compute @workgroup_size(WORKGROUP_THREADS)
fn toTerms(@builtin(global_invocation_id) id: vec3u) {
  let thread = threadOf(id);
  if (thread >= job.threads) { return; }
  let place = split(thread, line.spans, frame.gainStride);
  let at = place.y * line.terms * frame.gainStride + place.z;
  let nodes = tapTerms(at);
  for (var p = 0; p < line.terms; p++) {
    var sum = vec2f();
    for (var node = 1; node < line.terms; node++) {
      sum += bitcast<f32>(batch[line.toTermsAt + p * line.terms + node]) * (lane(nodes, node) - lane(nodes, 0));
    }
    gains[at + p * frame.gainStride] = sum + select(vec2f(), lane(nodes, 0), p == 0);
  }
}

// Writes four samples of one antenna with their noise, or adds them to those there. In the uplink, `user` is 0.
fn emit(signal: Quad, segment: Segment, first: i32, user: i32, rx: i32, adds: bool) {
  var y = signal;
  let uplink = links.uplink != 0;
  let owner = userChannelAt(user);
  let deviation = select(owner.noiseDeviation, links.noiseDeviation, uplink);
  if (deviation > 0.0 && !adds) {
    let key = select(vec2u(owner.key0, owner.key1), vec2u(links.noiseKey0, links.noiseKey1), uplink);
    let low = line.counterLow + vec4u(segment.first + first + LANES);
    let high = (line.counterHigh + vec4u(low < vec4u(line.counterLow))) | vec4u(u32(rx) << 24u);
    y += gaussians(key, SAMPLE_STREAM, low, high, vec4f(deviation * deviation));
  }
  for (var i = 0; i < min(4, segment.samples - first); i++) {
    let at = (segment.first + first + i) * line.outputChannels + user * line.rxAntennas + rx;
    output[at] = lane(y, i) + select(vec2f(), output[at], adds);
  }
}
