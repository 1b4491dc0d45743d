import type { Job } from "./types.js";

/** The lengths of a job's arrays, which lie end to end in one buffer on their way between threads. */
export interface Places {
  readonly words: number;
  readonly inputs: readonly (readonly [name: string, floats: number])[];
  readonly outputs: readonly (readonly [name: string, floats: number])[];
}

export interface PlacedArrays {
  readonly words: Int32Array;
  readonly inputs: Record<string, Float32Array>;
  readonly outputs: Record<string, Float32Array>;
}

export function placesOf(job: Job): Places {
  const lengthsOf = (arrays: Record<string, Float32Array | undefined>): Places["inputs"] =>
    Object.keys(arrays).flatMap((name) => {
      const floats = name === "rx" && "rxFloats" in job ? job.rxFloats : arrays[name]?.length;
      return floats === undefined ? [] : [[name, floats] as const];
    });
  return { words: job.words.length, inputs: lengthsOf(job.inputs), outputs: lengthsOf(job.outputs) };
}

export function placeArrays(buffer: ArrayBufferLike, places: Places): PlacedArrays {
  let end = 0;
  const place = (lengths: Places["inputs"]): Record<string, Float32Array> => {
    const placed: Record<string, Float32Array> = {};
    for (const [name, floats] of lengths) {
      placed[name] = new Float32Array(buffer, end, floats);
      end += 4 * floats;
    }
    return placed;
  };
  return {
    outputs: place(places.outputs),
    inputs: place(places.inputs),
    words: new Int32Array(buffer, end, places.words),
  };
}
