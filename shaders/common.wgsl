// Bindings and arithmetic that every stage shares. The records come from src/backends/packed/records.yaml.

// Four complex values: the real parts, then the imaginary parts.
alias Quad = mat2x4f;

@group(0) @binding(0) var<storage, read> tables: array<i32>;
@group(0) @binding(1) var<storage, read> quadTables: array<Quad>;
@group(0) @binding(2) var<storage, read> batch: array<i32>;
@group(0) @binding(3) var<storage, read> input: array<vec2f>;
@group(0) @binding(4) var<storage, read_write> gains: array<vec2f>;
@group(0) @binding(5) var<storage, read_write> scratch: array<Quad>;
@group(0) @binding(6) var<storage, read_write> trees: array<f32>;
@group(0) @binding(7) var<storage, read_write> output: array<vec2f>;
@group(0) @binding(8) var<uniform> records: Records;
@group(0) @binding(9) var<uniform> job: Step;

// The shaders write `links.taps` for `records.links.taps`, and pipelines.ts completes it. They share one binding,
// as Mesa 22's lavapipe writes past its own memory for a shader with many uniform buffers.
struct Records {
  @size(256) links: Links,
  @size(256) grid: Grid,
  @size(256) work: Work,
  @size(256) line: Line,
  @size(256) frame: Frame,
  @size(256) clusters: Clusters,
  @size(256) places: ClusterFrame,
}
// The cluster method has no quads, and sees two of the bindings in its own way. No kernel may use both views of one.
@group(0) @binding(1) var<storage, read> lists: array<i32>;
@group(0) @binding(5) var<storage, read_write> values: array<vec2f>;

const LANES = vec4i(0, 1, 2, 3);

// A dispatch is one list of threads. It is folded into rows, since a dimension holds only 65,535 workgroups.
fn threadOf(id: vec3u) -> i32 {
  return i32(id.y * u32(ROW_WORKGROUPS * WORKGROUP_THREADS) + id.x);
}

// Splits an index into (outer, middle, inner). The inner one varies fastest, so neighbours read neighbours.
fn split(index: i32, middles: i32, inners: i32) -> vec3i {
  let rest = i32(u32(index) / u32(inners));
  let outer = i32(u32(rest) / u32(middles));
  return vec3i(outer, rest - outer * middles, index - rest * inners);
}

fn userChannelAt(index: i32) -> UserChannel {
  return tableUserChannel(links.userChannelsAt + index * USER_CHANNEL_WORDS);
}

fn timingAt(symbol: i32) -> SymbolTiming {
  return batchSymbolTiming(frame.timingsAt + symbol * SYMBOL_TIMING_WORDS);
}

fn delayAt(index: i32) -> Delay {
  return tableDelay(links.delaysAt + index * DELAY_WORDS);
}

// The input's first row is the symbol before the batch, so `symbol` may be -1.
fn inputRow(symbol: i32, tx: i32) -> i32 {
  return ((symbol + 1) * links.txAntennas + tx) * work.txColumns;
}

fn tableFloat(at: i32) -> f32 {
  return bitcast<f32>(tables[at]);
}

fn product(a: vec2f, b: vec2f) -> vec2f {
  return vec2f(a.x * b.x - a.y * b.y, a.x * b.y + a.y * b.x);
}

fn times(a: Quad, b: Quad) -> Quad {
  return Quad(a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]);
}

fn scaled(a: Quad, b: vec2f) -> Quad {
  return Quad(a[0] * b.x - a[1] * b.y, a[0] * b.y + a[1] * b.x);
}

fn conjugate(a: Quad) -> Quad {
  return Quad(a[0], -a[1]);
}

fn powerOf(a: Quad) -> vec4f {
  return a[0] * a[0] + a[1] * a[1];
}

fn quadOf(a: vec2f, b: vec2f, c: vec2f, d: vec2f) -> Quad {
  return Quad(vec4f(a.x, b.x, c.x, d.x), vec4f(a.y, b.y, c.y, d.y));
}

fn lane(a: Quad, index: i32) -> vec2f {
  return vec2f(a[0][index], a[1][index]);
}

// exp(j 2 pi phase / 2^32). The built-in sin and cos promise only 11 bits, so these are minimax polynomials.
fn phasor(phase: i32) -> vec2f {
  // The phase less the nearest half turn, in quarter turns.
  let doubled = bitcast<i32>(bitcast<u32>(phase) << 1u);
  let t = f32(doubled) * 0x1p-31f;
  let s = t * t;
  let cosine = 1.0 + s * (-1.23369888 + s * (0.2536532088 + s * (-0.02081396652 + s * 0.0008596899829)));
  let sine = t * (1.57079629 + s * (-0.6459633599 + s * (0.07968848053 + s * (-0.004672227904 + s * 0.0001508205551))));
  return vec2f(cosine, sine) * select(1.0, -1.0, (phase ^ doubled) < 0);
}

// count × (high + low), for a rate in fixed point. Phases wrap, which is defined for unsigned words beyond doubt.
fn phaseAt(count: i32, high: i32, low: f32) -> i32 {
  return bitcast<i32>(bitcast<u32>(count) * bitcast<u32>(high) + bitcast<u32>(i32(f32(count) * low)));
}

// w^(k d), given 2 k.
fn delayAtBin(delay: Delay, halfBins: i32) -> vec2f {
  return phasor(phaseAt(-halfBins, delay.phaseHigh, delay.phaseLow));
}

fn phasors(phases: vec4i) -> Quad {
  return quadOf(phasor(phases.x), phasor(phases.y), phasor(phases.z), phasor(phases.w));
}
