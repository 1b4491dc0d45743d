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

fn loadAndTransform(start: i32, thread: i32) {
  for (var i = thread; i < TILE_QUADS; i += TILE_THREADS) {
    tile[i] = scratch[job.dataAt + min(start + i, job.size - 1)];
  }
  for (var half = min(frame.fftQuads, TILE_QUADS) >> 1u; half >= 1; half >>= 1u) {
    workgroupBarrier();
    for (var i = thread; i < TILE_QUADS / 2; i += TILE_THREADS) {
      let at = pairStart(i, half);
      let a = tile[at];
      let b = tile[at + half];
      tile[at] = a + b;
      tile[at + half] = times(a - b, twiddle(i, half));
    }
  }
  workgroupBarrier();
}

@compute @workgroup_size(TILE_THREADS)
fn convolveTiles(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) local: u32) {
  let start = tileStart(group);
  if (start >= job.size) { return; }
  let thread = i32(local);
  loadAndTransform(start, thread);
  for (var i = thread; i < TILE_QUADS; i += TILE_THREADS) {
    let kernel = quadTables[frame.spectrumAt + ((start + i) & (frame.fftQuads - 1))];
    tile[i] = inverseQuad(times(forwardQuad(tile[i]), kernel));
  }
  for (var half = 1; half < min(frame.fftQuads, TILE_QUADS); half <<= 1u) {
    workgroupBarrier();
    for (var i = thread; i < TILE_QUADS / 2; i += TILE_THREADS) {
      let at = pairStart(i, half);
      let a = tile[at];
      let b = times(tile[at + half], conjugate(twiddle(i, half)));
      tile[at] = a + b;
      tile[at + half] = a - b;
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
  for (var i = i32(local); i < min(TILE_QUADS, job.size - start); i += TILE_THREADS) {
    scratch[job.dataAt + start + i] = forwardQuad(tile[i]);
  }
}
