import { type Block, createEmulator, parseScenario, type Scenario } from "latetap";

const scenario: Scenario = parseScenario('{ "carrier": "lte-1.4", "users": [{ "profile": "awgn", "gainDb": 20 }] }');
const results: string[] = [];
for (const backend of ["wasm", "webgpu"] as const) {
  const emulator = await createEmulator(scenario, { backend });
  const block: Block = await emulator.process(new Float32Array(emulator.layout.txFloats).fill(0.5));
  results.push(`${emulator.backend} ${block.rx[0].toFixed(3)}`);
  emulator.destroy();
}

// @ts-expect-error: this compiles only if the types have failed to resolve.
export const wrong: Scenario = { carrier: "lte-5", users: [{ profile: 5 }] };

document.body.append(Object.assign(document.createElement("output"), { textContent: results.join(", ") }));
