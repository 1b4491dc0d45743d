import type { FrameRecord, UserRecord, WindowRecord } from "../../../generated/records.js";
import type { Tables } from "../../packed/tables.js";
import type { Work } from "../../packed/work.js";
import type { Kernel } from "../pipelines.js";
import type { Dispatch } from "../submission.js";

/** One batch, as a method sees it. */
export interface Stage {
  readonly work: Work;
  readonly frame: FrameRecord;
  readonly windows: readonly WindowRecord[];
  /** Symbols × transmit antennas, and symbols × receive antennas. */
  readonly senders: number;
  readonly receivers: number;
}

/** A method's dispatches, on either side of the FFT of the shared rows. */
export interface MethodDispatches {
  readonly before: readonly Dispatch[];
  readonly after: readonly Dispatch[];
}

/** What a banded method adds to the stages that all share. */
export interface GpuMethod {
  /** The quads that a user convolves by itself. */
  windowOf(user: UserRecord, tables: Tables): { firstQuad: number; quads: number };
  /** For each of the base station's antennas: rows to convolve beside the first, and rows of stored responses. */
  sharedRows(tables: Tables): number;
  responseRows(tables: Tables): number;
  downlink(stage: Stage): MethodDispatches;
  uplink(stage: Stage): MethodDispatches;
  /** Every kernel that it could call for with these tables. */
  kernels(tables: Tables): Kernel[];
}
