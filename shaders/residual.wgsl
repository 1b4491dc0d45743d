// The variance of what the band drops: over the rings of distance, a ring's power times |delta|^2 summed across it.
// Sums over ranges come from binary trees. Running sums in float32 would lose a weak user beside a strong one.

// Node i of a tree is the sum of nodes 2 i and 2 i + 1. The leaves are its second half.
fn treeAt(tree: i32) -> i32 {
  return frame.treesAt + 2 * tree * frame.treeLeaves;
}

fn setLeaves(tree: i32, quad: i32, powers: vec4f) {
  let at = treeAt(tree) + frame.treeLeaves + 4 * quad;
  for (var i = 0; i < 4; i++) {
    trees[at + i] = powers[i];
  }
}

fn leavesOf(tree: i32, quad: i32) -> vec4f {
  let at = treeAt(tree) + frame.treeLeaves + 4 * quad;
  return vec4f(trees[at], trees[at + 1], trees[at + 2], trees[at + 3]);
}

// One workgroup for each of job.size trees. Nodes over leaves past the span are never read.
@compute @workgroup_size(WORKGROUP_THREADS)
fn sumTreeLevels(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) local: u32) {
  let tree = i32(group.y * u32(ROW_WORKGROUPS) + group.x);
  if (tree >= job.size) { return; }
  let at = treeAt(tree);
  for (var level = frame.treeLeaves >> 1u; level >= 1; level >>= 1u) {
    for (var node = level + i32(local); node < 2 * level; node += WORKGROUP_THREADS) {
      trees[at + node] = trees[at + 2 * node] + trees[at + 2 * node + 1];
    }
    storageBarrier();
  }
}

fn sumBetween(tree: i32, first: i32, last: i32) -> f32 {
  let at = treeAt(tree);
  var low = frame.treeLeaves + max(first, 0);
  var high = frame.treeLeaves + min(last + 1, grid.span);
  var sum = 0.0;
  while (low < high) {
    if ((low & 1) != 0) { sum += trees[at + low]; }
    if ((high & 1) != 0) { sum += trees[at + high - 1]; }
    low = (low + 1) >> 1u;
    high >>= 1u;
  }
  return sum;
}

fn ringSums(tree: i32, ringIndex: i32, quad: i32) -> vec4f {
  let ring = tableRing(grid.ringsAt + ringIndex * RING_WORDS);
  // Above, above round the circle, below, and below round the circle. Distances 0 and N/2 have one side only.
  let starts = vec4i(ring.first, ring.first - grid.fftSize, -ring.last, grid.fftSize - ring.last);
  let ranges = select(2, 4, ring.first > 0 && 2 * ring.first < grid.fftSize);
  var sums = vec4f();
  for (var i = 0; i < 4 * ranges; i++) {
    let first = 4 * quad + (i & 3) + starts[i >> 2u];
    sums[i & 3] += sumBetween(tree, first, first + ring.last - ring.first);
  }
  return sums;
}

fn ringPower(link: Link, symbol: i32, ring: i32) -> f32 {
  let at = grid.ringPowersAt + (timingAt(symbol).prefixClass * links.delays + link.firstDelay) * grid.rings + ring;
  var sum = 0.0;
  for (var tap = link.taps - 1; tap >= 0 && delayAt(link.firstDelay + tap).samples > link.prefixSamples; tap--) {
    let gain = gains[link.gainsAt + tap];
    sum += dot(gain, gain) * tableFloat(at + tap * grid.rings);
  }
  return sum;
}
