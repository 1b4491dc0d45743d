// The received grid stays on the GPU, where a shader of your own takes it. This one finds its mean power.
import { createEmulator } from "latetap";

// GPUBufferUsage, which is not a global in Node.
const [MAP_READ, COPY_SRC, COPY_DST, STORAGE] = [0x1, 0x4, 0x8, 0x80];

const code = `
  @group(0) @binding(0) var<storage> rx: array<vec2f>;
  @group(0) @binding(1) var<storage, read_write> power: f32;
  @compute @workgroup_size(1) fn main() {
    for (var i = 0u; i < arrayLength(&rx); i++) { power += dot(rx[i], rx[i]) / f32(arrayLength(&rx)); }
  }`;

export async function meanPower(device, scenario, tx) {
  const emulator = await createEmulator(scenario, { backend: "webgpu", device });
  const { txFloats, rxFloats } = emulator.layout;
  const rx = device.createBuffer({ size: 4 * rxFloats * (tx.length / txFloats), usage: STORAGE | COPY_DST });
  await emulator.process(tx, { out: rx });
  emulator.destroy();

  const power = device.createBuffer({ size: 4, usage: STORAGE | COPY_SRC });
  const result = device.createBuffer({ size: 4, usage: MAP_READ | COPY_DST });
  const pipeline = device.createComputePipeline({
    layout: "auto",
    compute: { module: device.createShaderModule({ code }) },
  });
  const entries = [rx, power].map((buffer, binding) => ({ binding, resource: { buffer } }));
  const encoder = device.createCommandEncoder();
  const pass = encoder.beginComputePass();
  pass.setPipeline(pipeline);
  pass.setBindGroup(0, device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
  pass.dispatchWorkgroups(1);
  pass.end();
  encoder.copyBufferToBuffer(power, 0, result, 0, 4);
  device.queue.submit([encoder.finish()]);
  await result.mapAsync(MAP_READ);
  return new Float32Array(result.getMappedRange())[0];
}
