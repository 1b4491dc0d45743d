import { onTestFinished } from "vitest";
import { createFilter, type FilterOptions, type Scenario } from "../../src/index.js";
import { onSharedDevice } from "./channel.js";
import { concat, seeded } from "./signals.js";

/** A filter that lasts until the test ends. */
export async function openFilter(scenario: Scenario, options: FilterOptions) {
  const filter = await createFilter(scenario, await onSharedDevice(options));
  onTestFinished(() => filter.destroy());
  return filter;
}

/** One channel of a waveform that is [sample, channel]. */
export const channelOf = (values: Float32Array, channel: number, channels: number) =>
  values.filter((_, i) => (i >> 1) % channels === channel);

export const interleaved = (rows: Float32Array[]) =>
  new Float32Array(rows.length * rows[0].length).map(
    (_, i) => rows[(i >> 1) % rows.length][2 * Math.floor(i / 2 / rows.length) + (i % 2)],
  );

/** A whole waveform through a fresh filter, in chunks of the sizes that `nextChunk` gives. */
export async function filterOnce(
  scenario: Scenario,
  options: FilterOptions,
  input: number | Float32Array,
  nextChunk = () => Infinity,
) {
  const filter = await createFilter(scenario, await onSharedDevice(options));
  const sampleFloats = 2 * filter.inputChannels;
  const x = typeof input === "number" ? seeded(3).gaussian(input * sampleFloats) : input;
  const chunks: Float32Array[] = [];
  for (let at = 0; at < x.length; at += chunks[chunks.length - 1].length)
    chunks.push(x.subarray(at, at + nextChunk() * sampleFloats));
  const outputs: Float32Array[] = [];
  for await (const output of filter.stream(chunks)) outputs.push(output);
  filter.destroy();
  return concat(outputs);
}
