import { chunked, threadsOf } from "../submission.js";
import type { GpuMethod } from "./types.js";

/** Users have no windows. Each delay has shared rows in their place. */
export const taps: GpuMethod = {
  windowOf: () => ({ firstQuad: 0, quads: 0 }),
  sharedRows: ({ grid, links }) => grid.lateDelays + (links.uplink ? 0 : grid.ici * links.delays),
  responseRows: ({ grid, links }) => (links.uplink ? 0 : (1 + grid.ici) * links.delays),
  downlink({ work, frame, senders, receivers }) {
    const responses = senders * work.tables.links.delays * frame.spanQuads;
    return {
      before: [threadsOf("grid.tapRows", senders * (frame.rowsPerAntenna - 1) * frame.rowQuads)],
      after: [
        threadsOf("grid.tapResponses", responses),
        threadsOf("grid.receiveByTaps", receivers * frame.ownQuads, responses),
      ],
    };
  },
  uplink: ({ work, frame, receivers, overCover }) => ({
    before: overCover("grid.sumPools", receivers * (frame.rowsPerAntenna - 1) * frame.rowQuads),
    after: chunked(
      "grid.subtractPools",
      receivers * frame.spanQuads,
      work.tables.grid.lateDelays,
      work.tables.grid.rowsByFft ? 1 : 4 + work.tables.grid.band / 2,
    ),
  }),
  kernels: ({ links }) =>
    links.uplink
      ? ["grid.sumPools", "grid.subtractPools"]
      : ["grid.tapRows", "grid.tapResponses", "grid.receiveByTaps"],
};
