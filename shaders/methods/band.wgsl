// `band`: each user applies E to its window term by term.

fn windowByBand(at: UserQuad, antennas: i32) -> Quad {
  let window = windowAt(at.user);
  let start = windowStart(at.symbol * antennas + at.antenna, window);
  return convolvedQuad(start, at.quad, window.firstQuad, window.firstQuad + window.quads - 1);
}

@compute @workgroup_size(WORKGROUP_THREADS)
fn receiveByBand(@builtin(global_invocation_id) id: vec3u) {
  let thread = threadOf(id);
  if (thread >= job.threads) { return; }
  let at = receiverOf(thread);
  var convolved = Quad();
  if (frame.convolving != 0) { convolved = windowByBand(at, links.rxAntennas); }
  receiveByUser(at, convolved);
}

@compute @workgroup_size(WORKGROUP_THREADS)
fn spillByBand(@builtin(global_invocation_id) id: vec3u) {
  let thread = threadOf(id);
  if (thread >= job.threads) { return; }
  let at = senderOf(thread);
  if (reaches(userAt(at.user), at.quad)) { storeSpill(thread, at, windowByBand(at, links.txAntennas)); }
}
