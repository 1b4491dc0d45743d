// Convolution by FFT, in place, on consecutive rows of frame.fftQuads quads from scratch[job.dataAt]. The forward
// transform decimates in frequency and the inverse in time, so the spectrum stays in bit-reversed order.
// Stages wider than a tile are dispatches of their own; all the rest happen in workgroup memory.

var<workgroup> tile: array<Quad, TILE_QUADS>;

// The first quad of butterfly `index`, in a stage whose pairs are `half` quads apart.
fn pairStart(index: i32, half: i32) -> i32 {
  return 2 * index - (index & (half - 1));
}

fn twiddle(index: i32, half: i32) -> Quad {
  return quadTables[half + (index & (half - 1))];
}

// Threads: butterflies, job.size quads apart.
@compute @workgroup_size(WORKGROUP_THREADS)
fn forwardStage(@builtin(global_invocation_id) id: vec3u) {
  let thread = threadOf(id);
  if (thread >= job.threads) { return; }
  let at = job.dataAt + pairStart(thread, job.size);
  let a = scratch[at];
  let b = scratch[at + job.size];
  scratch[at] = a + b;
  scratch[at + job.size] = times(a - b, twiddle(thread, job.size));
}

@compute @workgroup_size(WORKGROUP_THREADS)
fn inverseStage(@builtin(global_invocation_id) id: vec3u) {
  let thread = threadOf(id);
  if (thread >= job.threads) { return; }
  let at = job.dataAt + pairStart(thread, job.size);
  let a = scratch[at];
  let b = times(scratch[at + job.size], conjugate(twiddle(thread, job.size)));
  scratch[at] = a + b;
  scratch[at + job.size] = a - b;
}

// The four-point transform inside a quad, to bit-reversed order.
fn forwardQuad(x: Quad) -> Quad {
  let sum = vec4f(x[0].xy + x[0].zw, x[1].xy + x[1].zw);
  let gap = vec4f(x[0].xy - x[0].zw, x[1].xy - x[1].zw);
  return Quad(
    vec4f(sum.x + sum.y, sum.x - sum.y, gap.x + gap.w, gap.x - gap.w),
    vec4f(sum.z + sum.w, sum.z - sum.w, gap.z - gap.y, gap.z + gap.y),
  );
}

fn inverseQuad(x: Quad) -> Quad {
  let swapped = forwardQuad(Quad(x[1].xzyw, x[0].xzyw));
  return Quad(swapped[1].xzyw, swapped[0].xzyw);
}

// A tile holds one part of a long row, or several short rows. job.size is the quads in all rows.
fn tileStart(group: vec3u) -> i32 {
  return i32(group.y * u32(ROW_WORKGROUPS) + group.x) * TILE_QUADS;
}

// A thread takes two stages at once, on four quads `quarter` apart, which halves the barriers. This is its first quad.
fn fourStart(thread: i32, quarter: i32) -> i32 {
  return 4 * thread - 3 * (thread & (quarter - 1));
}

fn forwardPair(at: i32, half: i32) {
  let a = tile[at];
  let b = tile[at + half];
  tile[at] = a + b;
  tile[at + half] = times(a - b, twiddle(at, half));
}

fn inversePair(at: i32, half: i32) {
  let a = tile[at];
  let b = times(tile[at + half], conjugate(twiddle(at, half)));
  tile[at] = a + b;
  tile[at + half] = a - b;
}

// The largest power of 4 below a row's quads, or 1.
fn topQuarter() -> i32 {
  return 1i << (u32(firstLeadingBit(max(min(frame.fftQuads, TILE_QUADS) - 1, 1))) & ~1u);
}

// The stages leave each thread with quads 4 × thread to 4 × thread + 3, so no barrier need follow.
fn loadAndTransform(start: i32, thread: i32) {
  for (var i = thread; i < min(TILE_QUADS, job.size - start); i += TILE_THREADS) {
    tile[i] = scratch[job.dataAt + start + i];
  }
  let quads = min(frame.fftQuads, TILE_QUADS);
  for (var quarter = topQuarter(); quarter >= 1; quarter >>= 2u) {
    workgroupBarrier();
    // A whole tile has an odd number of stages, and the first goes alone.
    if (4 * quarter > TILE_QUADS) {
      forwardPair(thread, quarter);
      forwardPair(thread + TILE_THREADS, quarter);
      continue;
    }
    let at = fourStart(thread, quarter);
    if (4 * quarter <= quads) {
      forwardPair(at, 2 * quarter);
      forwardPair(at + quarter, 2 * quarter);
    }
    if (2 * quarter <= quads) {
      forwardPair(at, quarter);
      forwardPair(at + 2 * quarter, quarter);
    }
  }
}

@compute @workgroup_size(TILE_THREADS)
fn convolveTiles(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) local: u32) {
  let start = tileStart(group);
  if (start >= job.size) { return; }
  let thread = i32(local);
  loadAndTransform(start, thread);
  for (var i = 4 * thread; i < 4 * thread + 4; i++) {
    let kernel = quadTables[frame.spectrumAt + ((start + i) & (frame.fftQuads - 1))];
    tile[i] = inverseQuad(times(forwardQuad(tile[i]), kernel));
  }
  invertAndStore(start, thread);
}

// Each thread starts with quads 4 × thread to 4 × thread + 3.
fn invertAndStore(start: i32, thread: i32) {
  let quads = min(frame.fftQuads, TILE_QUADS);
  for (var quarter = 1; 2 * quarter <= quads; quarter <<= 2u) {
    if (quarter > 1) { workgroupBarrier(); }
    if (4 * quarter <= TILE_QUADS) {
      let at = fourStart(thread, quarter);
      inversePair(at, quarter);
      inversePair(at + 2 * quarter, quarter);
      if (4 * quarter <= quads) {
        inversePair(at, 2 * quarter);
        inversePair(at + quarter, 2 * quarter);
      }
    } else {
      inversePair(thread, quarter);
      inversePair(thread + TILE_THREADS, quarter);
    }
  }
  workgroupBarrier();
  for (var i = thread; i < min(TILE_QUADS, job.size - start); i += TILE_THREADS) {
    scratch[job.dataAt + start + i] = tile[i];
  }
}

// The forward transform alone.
@compute @workgroup_size(TILE_THREADS)
fn transformTiles(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) local: u32) {
  let start = tileStart(group);
  if (start >= job.size) { return; }
  loadAndTransform(start, i32(local));
  workgroupBarrier();
  for (var i = i32(local); i < min(TILE_QUADS, job.size - start); i += TILE_THREADS) {
    scratch[job.dataAt + start + i] = forwardQuad(tile[i]);
  }
}

// The inverse alone.
@compute @workgroup_size(TILE_THREADS)
fn invertTiles(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) local: u32) {
  let start = tileStart(group);
  if (start >= job.size) { return; }
  let thread = i32(local);
  for (var i = 4 * thread; i < min(4 * thread + 4, job.size - start); i++) {
    tile[i] = inverseQuad(scratch[job.dataAt + start + i]);
  }
  invertAndStore(start, thread);
}
