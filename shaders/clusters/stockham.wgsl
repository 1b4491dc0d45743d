// X[k] = sum_t x[t] w^(k t) on consecutive rows of N = 2^a 3^b 5^c values, by Stockham's passes, which keep the natural
// order. A thread takes one butterfly from one area to the other, so there is no workgroup memory and no barrier.
// job.dataAt is the area to read, and job.size the product of the radices so far. Threads: [row, butterfly].

alias Four = mat4x2f;

struct Butterfly {
  inputAt: i32,
  inputStride: i32,
  outputAt: i32,
  // Input i is first multiplied by w^(i turn).
  turn: i32,
}

fn butterflyOf(thread: i32, radix: i32) -> Butterfly {
  let stride = grid.fftSize / radix;
  let blocks = stride / job.size;
  let place = split(thread, blocks, job.size);
  let rowAt = place.x * grid.fftSize;
  let inputAt = job.dataAt + rowAt + place.y * job.size + place.z;
  return Butterfly(inputAt, stride, otherArea() + rowAt + place.y * job.size * radix + place.z, place.z * blocks);
}

fn take(b: Butterfly, i: i32) -> vec2f {
  return product(values[b.inputAt + i * b.inputStride], rootAt(i * b.turn));
}

fn give(b: Butterfly, i: i32, value: vec2f) {
  values[b.outputAt + i * job.size] = value;
}

fn timesMinusJ(a: vec2f) -> vec2f {
  return vec2f(a.y, -a.x);
}

fn fourPoints(a: vec2f, b: vec2f, c: vec2f, d: vec2f) -> Four {
  let odd = timesMinusJ(b - d);
  return Four((a + c) + (b + d), (a - c) + odd, (a + c) - (b + d), (a - c) - odd);
}

// The transform of four inputs, `apart` from each other.
fn takeFour(b: Butterfly, first: i32, apart: i32) -> Four {
  return fourPoints(take(b, first), take(b, first + apart), take(b, first + 2 * apart), take(b, first + 3 * apart));
}

fn giveFour(b: Butterfly, first: i32, apart: i32, four: Four) {
  give(b, first, four[0]);
  give(b, first + apart, four[1]);
  give(b, first + 2 * apart, four[2]);
  give(b, first + 3 * apart, four[3]);
}

// exp(-j 2 pi i / 16)
const ROOT_1 = vec2f(0.9238795325, -0.3826834324);
const ROOT_2 = vec2f(0.7071067812, -0.7071067812);
const ROOT_3 = vec2f(0.3826834324, -0.9238795325);
const ROOT_6 = vec2f(-0.7071067812, -0.7071067812);

@compute @workgroup_size(WORKGROUP_THREADS)
fn radix16(@builtin(global_invocation_id) id: vec3u) {
  let thread = threadOf(id);
  if (thread >= job.threads) { return; }
  let b = butterflyOf(thread, 16);
  let p = takeFour(b, 0, 4);
  let q = takeFour(b, 1, 4);
  let r = takeFour(b, 2, 4);
  let s = takeFour(b, 3, 4);
  giveFour(b, 0, 4, fourPoints(p[0], q[0], r[0], s[0]));
  giveFour(b, 1, 4, fourPoints(p[1], product(q[1], ROOT_1), product(r[1], ROOT_2), product(s[1], ROOT_3)));
  giveFour(b, 2, 4, fourPoints(p[2], product(q[2], ROOT_2), timesMinusJ(r[2]), product(s[2], ROOT_6)));
  giveFour(b, 3, 4, fourPoints(p[3], product(q[3], ROOT_3), product(r[3], ROOT_6), product(s[3], -ROOT_1)));
}

@compute @workgroup_size(WORKGROUP_THREADS)
fn radix8(@builtin(global_invocation_id) id: vec3u) {
  let thread = threadOf(id);
  if (thread >= job.threads) { return; }
  let b = butterflyOf(thread, 8);
  let even = takeFour(b, 0, 2);
  let q = takeFour(b, 1, 2);
  let odd = Four(q[0], product(q[1], ROOT_2), timesMinusJ(q[2]), product(q[3], ROOT_6));
  giveFour(b, 0, 1, even + odd);
  giveFour(b, 4, 1, even - odd);
}

@compute @workgroup_size(WORKGROUP_THREADS)
fn radix4(@builtin(global_invocation_id) id: vec3u) {
  let thread = threadOf(id);
  if (thread >= job.threads) { return; }
  let b = butterflyOf(thread, 4);
  giveFour(b, 0, 1, takeFour(b, 0, 1));
}

@compute @workgroup_size(WORKGROUP_THREADS)
fn radix2(@builtin(global_invocation_id) id: vec3u) {
  let thread = threadOf(id);
  if (thread >= job.threads) { return; }
  let b = butterflyOf(thread, 2);
  let even = take(b, 0);
  let odd = take(b, 1);
  give(b, 0, even + odd);
  give(b, 1, even - odd);
}

@compute @workgroup_size(WORKGROUP_THREADS)
fn radix3(@builtin(global_invocation_id) id: vec3u) {
  let thread = threadOf(id);
  if (thread >= job.threads) { return; }
  let b = butterflyOf(thread, 3);
  let x0 = take(b, 0);
  let x1 = take(b, 1);
  let x2 = take(b, 2);
  let even = x0 - 0.5 * (x1 + x2);
  // sin(2 pi / 3)
  let odd = timesMinusJ(0.8660254038 * (x1 - x2));
  give(b, 0, x0 + (x1 + x2));
  give(b, 1, even + odd);
  give(b, 2, even - odd);
}

// Of 2 pi / 5 and 4 pi / 5.
const FIFTH_COSINES = vec2f(0.3090169944, -0.8090169944);
const FIFTH_SINES = vec2f(0.9510565163, 0.5877852523);

@compute @workgroup_size(WORKGROUP_THREADS)
fn radix5(@builtin(global_invocation_id) id: vec3u) {
  let thread = threadOf(id);
  if (thread >= job.threads) { return; }
  let b = butterflyOf(thread, 5);
  let x0 = take(b, 0);
  let rising = mat2x2f(take(b, 1), take(b, 2));
  let falling = mat2x2f(take(b, 4), take(b, 3));
  let sums = rising + falling;
  let gaps = rising - falling;
  let even1 = x0 + sums * FIFTH_COSINES;
  let even2 = x0 + sums * FIFTH_COSINES.yx;
  let odd1 = timesMinusJ(gaps * FIFTH_SINES);
  let odd2 = timesMinusJ(gaps * vec2f(FIFTH_SINES.y, -FIFTH_SINES.x));
  give(b, 0, x0 + sums[0] + sums[1]);
  giveFour(b, 1, 1, Four(even1 + odd1, even2 + odd2, even2 - odd2, even1 - odd1));
}
