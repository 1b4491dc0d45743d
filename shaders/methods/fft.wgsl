// `fft`: each user's window is as long as the FFT, which has applied E to it in place.

fn windowByFft(at: UserQuad, antennas: i32) -> Quad {
  let window = windowAt(at.user);
  return scratch[windowStart(at.symbol * antennas + at.antenna, window) + at.quad];
}

@compute @workgroup_size(WORKGROUP_THREADS)
fn receiveByFft(@builtin(global_invocation_id) id: vec3u) {
  let thread = threadOf(id);
  if (thread >= job.threads) { return; }
  let at = receiverOf(thread);
  receiveByUser(at, windowByFft(at, links.rxAntennas));
}

@compute @workgroup_size(WORKGROUP_THREADS)
fn spillByFft(@builtin(global_invocation_id) id: vec3u) {
  let thread = threadOf(id);
  if (thread >= job.threads) { return; }
  let at = senderOf(thread);
  if (reaches(userAt(at.user), at.quad)) { storeSpill(thread, at, windowByFft(at, links.txAntennas)); }
}
