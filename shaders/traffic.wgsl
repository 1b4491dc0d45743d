// Random QAM, and the errors that a one-tap receiver makes of it, as in src/backends/traffic.ts.

const WEYL_STEP = 0x9e3779b9u;

// Writes to the output, from where the host copies it to the input. Threads: [symbol, column].
@compute @workgroup_size(WORKGROUP_THREADS)
fn makeData(@builtin(global_invocation_id) id: vec3u) {
  let thread = threadOf(id);
  if (thread >= job.threads) { return; }
  let traffic = batchTraffic(frame.trafficAt);
  let place = split(thread, 1, work.txColumns);
  let key = frame.trafficAt + traffic.keysAt + 2 * place.x;
  var point = vec2f();
  for (var part = 0; part < 2; part++) {
    let word = mix32(mix32(bitcast<u32>(batch[key]) + u32(2 * place.z + part) * WEYL_STEP) ^ bitcast<u32>(batch[key + 1]));
    point[part] = bitcast<f32>(batch[frame.trafficAt + traffic.levelsAt + i32(word >> u32(32 - traffic.axisBits))]);
  }
  output[thread] = point;
}

fn ranksOf(point: vec2f, traffic: Traffic) -> vec2u {
  let levels = f32(1i << u32(traffic.axisBits));
  return vec2u(clamp(floor(point * traffic.perSpacing + 0.5 * levels), vec2f(), vec2f(levels - 1.0)));
}

// Leaves each thread's TOTALS in the output, from job.dataAt on. Threads: [run of symbols, strip], with job.size symbols.
@compute @workgroup_size(WORKGROUP_THREADS)
fn countErrors(@builtin(global_invocation_id) id: vec3u) {
  let thread = threadOf(id);
  if (thread >= job.threads) { return; }
  let traffic = batchTraffic(frame.trafficAt);
  let place = split(thread, 1, traffic.strips);
  let strip = batchStrip(frame.trafficAt + traffic.stripsAt + place.z * STRIP_WORDS);
  var counts = vec2u();
  var energies = vec2f();
  for (var symbol = place.x * traffic.stripSymbols; symbol < min(job.size, (place.x + 1) * traffic.stripSymbols); symbol++) {
    for (var i = 0; i < strip.width; i++) {
      var combined = vec2f();
      var gain = 0.0;
      for (var antenna = symbol * links.rxAntennas; antenna < (symbol + 1) * links.rxAntennas; antenna++) {
        let h = output[frame.csiAt + antenna * work.packedColumns + strip.packed + i];
        combined += product(vec2f(h.x, -h.y), output[antenna * work.rxColumns + strip.received + i]);
        gain += dot(h, h);
      }
      let estimate = select(vec2f(), combined / max(gain, 0x1p-126f), gain > 0.0);
      let sent = input[inputRow(symbol, 0) + strip.sent + i];
      let ranks = ranksOf(estimate, traffic) ^ ranksOf(sent, traffic);
      let wrong = countOneBits(ranks ^ (ranks >> vec2u(1u)));
      counts += vec2u(wrong.x + wrong.y, u32(wrong.x + wrong.y > 0u));
      let error = (estimate - sent) * traffic.perSpacing;
      energies += vec2f(dot(error, error), dot(sent * traffic.perSpacing, sent * traffic.perSpacing));
    }
  }
  output[job.dataAt + 2 * thread] = vec2f(counts);
  output[job.dataAt + 2 * thread + 1] = energies;
}
