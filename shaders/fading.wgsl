// Tap gains, as [moment, member, rx, tx, tap]. Over each segment of its clock a tap is a Taylor polynomial of its
// sum of sinusoids. A thread follows one tap through a run of moments, and so takes the sum only now and then.

// The sums of exp(j phase) x^n, where x is a sinusoid's radians per segment: n = 0, 2, 4, 6 and n = 1, 3, 5, 7.
struct Series {
  even: Quad,
  odd: Quad,
}

fn withSinusoid(series: Series, phase: u32, rate: i32, segment: i32) -> Series {
  let turn = phasor(bitcast<i32>(phase) + rate * segment);
  let x = f32(rate) * 1.4629180792671596e-9;
  let square = x * x;
  let powers = vec4f(1.0, square, square * square, square * square * square);
  let even = Quad(powers * turn.x, powers * turn.y);
  return Series(series.even + even, series.odd + even * x);
}

fn expand(key: vec2u, tap: Tap, antennas: u32, segment: i32) -> Series {
  if (tap.kind != RAYLEIGH_TAP) {
    let phase = select(threefry(key, vec2u(0xffffffffu, u32(tap.row))).x, 0u, tap.kind == FIXED_TAP);
    return withSinusoid(Series(), phase, tap.toneStep, segment);
  }
  let words = threefry(key, vec2u(antennas, u32(tap.row)));
  let mirror = 1 - 2 * i32(words.x & 1u);
  var series = Series();
  for (var m = 0; m < SINUSOIDS; m++) {
    let arrival = tableArrival(links.arrivalsAt + m * ARRIVAL_WORDS);
    let phase = mix32((words.y + u32(m) * 0x9e3779b9u) ^ words.x);
    let draw = i32((words.x >> 17u) + (phase & 0x3fffu));
    series = withSinusoid(series, phase, mirror * (arrival.base + arrival.slope * draw), segment);
  }
  return series;
}

fn evaluate(series: Series, even: vec4f, odd: vec4f) -> vec2f {
  return vec2f(dot(series.even[0], even) - dot(series.odd[1], odd), dot(series.even[1], even) + dot(series.odd[0], odd));
}

fn tickAt(moment: i32, clock: i32) -> Tick {
  return batchTick(frame.ticksAt + (moment * frame.ticksPerMoment + clock) * TICK_WORDS);
}

// Threads: [run, member, link, tap], with job.size moments in a run.
@compute @workgroup_size(WORKGROUP_THREADS)
fn fade(@builtin(global_invocation_id) id: vec3u) {
  let thread = threadOf(id);
  if (thread >= job.threads) { return; }
  let place = split(thread, links.members * links.rxAntennas * links.txAntennas, links.tapStride);
  let link = split(place.y, links.rxAntennas, links.txAntennas);
  let member = memberAt(link.x);
  if (place.z >= member.taps) { return; }
  let tap = tableTap(member.tapsAt + place.z * TAP_WORDS);

  var moment = place.x * job.size;
  let end = min(moment + job.size, frame.moments);
  while (moment < end) {
    let segment = tickAt(moment, member.clock).segment;
    let series = expand(vec2u(member.key0, member.key1), tap, u32((link.y << 16u) | link.z), segment);
    for (; moment < end; moment++) {
      let tick = tickAt(moment, member.clock);
      if (tick.segment != segment) { break; }
      let square = tick.fraction * tick.fraction;
      let powers = vec4f(1.0, square, square * square, square * square * square) * tap.amplitude;
      let even = powers * vec4f(1.0, -1.0 / 2.0, 1.0 / 24.0, -1.0 / 720.0);
      let odd = powers * vec4f(1.0, -1.0 / 6.0, 1.0 / 120.0, -1.0 / 5040.0) * tick.fraction;
      let rotation = vec2f(tick.rotationRe, tick.rotationIm);
      let gain = evaluate(series, even, odd);
      let at = moment * frame.gainStride + place.y * links.tapStride + place.z;
      gains[at] = product(gain, rotation);
#if ${ici}
      let drift = evaluate(series, vec4f(0.0, -odd.xyz), even) * tick.segmentsPerSample;
      gains[frame.slopesAt + at] = product(drift + vec2f(-gain.y, gain.x) * tick.radiansPerSample, rotation);
#endif
    }
  }
}

// Multiplies the links by one lower triangular factor, in place: the inner one when job.size is 0, else the outer.
// Threads: [moment, member, link, tap], with the slopes as further moments. The first link of each line does the line.
@compute @workgroup_size(WORKGROUP_THREADS)
fn correlate(@builtin(global_invocation_id) id: vec3u) {
  let thread = threadOf(id);
  if (thread >= job.threads) { return; }
  let place = split(thread, links.rxAntennas * links.txAntennas, links.tapStride);
  let member = memberAt(place.x % links.members);
  if (member.innerSize == 0 || place.z >= member.taps) { return; }
  let inner = job.size == 0;
  let leads = select(place.y < member.innerSize, place.y % member.innerSize == 0, inner);
  if (!leads || tableTap(member.tapsAt + place.z * TAP_WORDS).kind != RAYLEIGH_TAP) { return; }

  let size = select(member.outerSize, member.innerSize, inner);
  let matrixAt = select(member.outerAt, member.innerAt, inner);
  let stride = select(member.innerSize, 1, inner) * links.tapStride;
  for (var row = size - 1; row >= 0; row--) {
    var sum = vec2f();
    for (var column = 0; column <= row; column++) {
      let at = matrixAt + 2 * (row * size + column);
      sum += product(vec2f(tableFloat(at), tableFloat(at + 1)), gains[thread + column * stride]);
    }
    gains[thread + row * stride] = sum;
  }
}
