import type { Design } from "../../../model/clusters/types.js";
import type { Words } from "../words.js";
import type { Planes } from "./planes.js";

/** What each part of the cluster method's tables is made from. */
export interface Packing {
  readonly words: Words;
  readonly design: Design;
  readonly planes: Planes;
  readonly uplink: boolean;
  readonly fftSize: number;
  readonly span: number;
  readonly firstBin: number;
  readonly halfBin: boolean;
  /** Distinct and ascending. */
  readonly prefixes: readonly number[];
}
