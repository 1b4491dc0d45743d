import { RUN_QUADS } from "../../../generated/records.js";
import { quadsBetween } from "../submission.js";
import { perUser } from "./per-user.js";
import type { GpuMethod } from "./types.js";

/** A window is a user's columns and margins. The kernel that reads it applies E. */
export const band: GpuMethod = perUser({
  windowOf({ reachLow, reachHigh }, { links }) {
    const run = links.uplink ? 1 : RUN_QUADS;
    return { firstQuad: reachLow >> 2, quads: run * Math.ceil(quadsBetween(reachLow, reachHigh) / run) };
  },
  inPlace: () => [],
  receive: "grid.receiveByBand",
  spill: "grid.spillByBand",
});
