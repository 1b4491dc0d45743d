import {
  type ClusterFrameRecord,
  type ClustersRecord,
  type FrameRecord,
  type GridRecord,
  type LineRecord,
  type LinksRecord,
  TILE_QUADS,
  WORKGROUP_THREADS,
  type WorkRecord,
} from "../../generated/records.js";
import type { Variant } from "../../generated/shaders.js";
import type { Kernel, StorageName } from "./pipelines.js";

export const COMPLEX_BYTES = 8;
export const QUAD_BYTES = 32;

/** The quads that hold positions `low` to `high` - 1. */
export const quadsBetween = (low: number, high: number): number => Math.ceil(high / 4) - (low >> 2);

/** One dispatch. `threads`, `dataAt` and `size` reach the shader as `job`. */
export interface Dispatch {
  readonly kernel: Kernel;
  readonly workgroups: number;
  readonly threads: number;
  readonly dataAt: number;
  readonly size: number;
}

export interface Transfer {
  readonly buffer: StorageName;
  readonly atBytes: number;
  readonly values: Float32Array;
}

/** Everything that one trip to the GPU needs, as data. */
export interface Submission {
  readonly variant: Variant;
  /** Uploaded only when they differ from the last submission's. */
  readonly tables: Int32Array;
  /** The cluster method has its thread lists here. */
  readonly quadTables: Float32Array | Int32Array;
  readonly batch: Int32Array;
  readonly records: {
    links: LinksRecord;
    frame: FrameRecord;
    grid?: GridRecord;
    work?: WorkRecord;
    line?: LineRecord;
    clusters?: ClustersRecord;
    places?: ClusterFrameRecord;
  };
  readonly bytes: WorkingBytes;
  readonly uploads: readonly Transfer[];
  readonly dispatches: readonly Dispatch[];
  readonly downloads: readonly Transfer[];
}

/** The buffers whose size depends on the method. */
export type ProgramBytes = Record<"gains" | "scratch" | "trees", number>;
export type WorkingBytes = ProgramBytes & Record<"input" | "output", number>;

/** Lays areas end to end, given their sizes for one symbol. */
export function placeAreas<Name extends string>(
  sizes: Record<Name, number>,
  symbols: number,
): { offsets: Record<Name, number>; size: number } {
  const offsets = { ...sizes };
  let size = 0;
  for (const name of Object.keys(sizes) as Name[]) {
    offsets[name] = size;
    size += symbols * sizes[name];
  }
  return { offsets, size };
}

export function threadsOf(kernel: Kernel, threads: number, size = 0, dataAt = 0): Dispatch {
  return { kernel, threads, size, dataAt, workgroups: Math.ceil(threads / WORKGROUP_THREADS) };
}

/** Instants that one thread of the fading follows. Longer runs share more sums, and shorter ones give more threads. */
const FADING_RUN = 32;

/** `planes` is 2 with slopes. */
export function fadingDispatches(links: LinksRecord, mixed: boolean, instants: number, planes: number): Dispatch[] {
  const taps = links.userChannels * links.rxAntennas * links.txAntennas * links.tapStride;
  const runs = Math.ceil(instants / FADING_RUN);
  const factors = mixed ? [0, 1] : [];
  return [
    threadsOf("fading.fade", runs * taps, Math.ceil(instants / runs)),
    ...factors.map((factor) => threadsOf("fading.correlate", planes * instants * taps, factor)),
  ];
}

/** Transforms consecutive rows in place, or convolves them with E. */
export function fftDispatches(
  kind: "transform" | "convolve",
  dataAt: number,
  rows: number,
  rowQuads: number,
): Dispatch[] {
  const quads = rows * rowQuads;
  const halves: number[] = [];
  for (let half = rowQuads / 2; half >= TILE_QUADS; half /= 2) halves.push(half);
  const stages = (kernel: Kernel): Dispatch[] => halves.map((half) => threadsOf(kernel, quads / 2, half, dataAt));
  const tiles: Dispatch = {
    kernel: `fft.${kind}Tiles`,
    workgroups: Math.ceil(quads / TILE_QUADS),
    threads: 0,
    dataAt,
    size: quads,
  };
  return [...stages("fft.forwardStage"), tiles, ...(kind === "convolve" ? stages("fft.inverseStage").reverse() : [])];
}

/** Regroups complex values as quads. */
export function toQuads(count: number, valueAt: (index: number) => ArrayLike<number>): Float32Array {
  const quads = new Float32Array(2 * count);
  for (let i = 0; i < count; i++) {
    const value = valueAt(i);
    quads[2 * i - (i % 4)] = value[0];
    quads[2 * i - (i % 4) + 4] = value[1];
  }
  return quads;
}

/** Entries h to 2 h - 1 are exp(-j pi i / h), for each stage's half length h. They lead `quadTables`. */
export function twiddleQuads(fftLength: number): Float32Array {
  return toQuads(fftLength, (index) => {
    const angle = -Math.PI * (Math.max(index, 1) / 2 ** (31 - Math.clz32(Math.max(index, 1))) - 1);
    return [Math.cos(angle), Math.sin(angle)];
  });
}
