// The generators of src/dsp/random.ts.

fn mixRound(x: vec2u, bits: u32) -> vec2u {
  let sum = x.x + x.y;
  return vec2u(sum, ((x.y << bits) | (x.y >> (32u - bits))) ^ sum);
}

fn threefry(key: vec2u, counter: vec2u) -> vec2u {
  let parity = 0x1bd11bdau ^ key.x ^ key.y;
  var x = mixRound(mixRound(mixRound(mixRound(counter + key, 13u), 15u), 26u), 6u) + vec2u(key.y, parity + 1u);
  x = mixRound(mixRound(mixRound(mixRound(x, 17u), 29u), 16u), 24u) + vec2u(parity, key.x + 2u);
  x = mixRound(mixRound(mixRound(mixRound(x, 13u), 15u), 26u), 6u) + vec2u(key.x, key.y + 3u);
  return mixRound(x, 17u);
}

fn mix32(value: u32) -> u32 {
  var x = (value ^ (value >> 16u)) * 0x85ebca6bu;
  x = (x ^ (x >> 13u)) * 0xc2b2ae35u;
  return x ^ (x >> 16u);
}

// Circular Gaussian, by Box and Muller's method.
fn gaussian(key: vec2u, counter: vec2u, variance: f32) -> vec2f {
  let words = threefry(key, counter);
  let exponential = max(-log((f32(words.x >> 1u) + 0.5) * 0x1p-31f), 0.0);
  // WGSL defines sqrt by 1 / inverseSqrt, which promises nothing at 0.
  let power = exponential * variance;
  return phasor(bitcast<i32>(words.y)) * select(0.0, sqrt(max(power, 0x1p-126f)), power > 0.0);
}

fn gaussians(key: vec2u, stream: u32, low: vec4u, high: vec4u, variances: vec4f) -> Quad {
  let streamKey = vec2u(key.x, key.y ^ stream);
  return quadOf(
    gaussian(streamKey, vec2u(low.x, high.x), variances.x),
    gaussian(streamKey, vec2u(low.y, high.y), variances.y),
    gaussian(streamKey, vec2u(low.z, high.z), variances.z),
    gaussian(streamKey, vec2u(low.w, high.w), variances.w),
  );
}
