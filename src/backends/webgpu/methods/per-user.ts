// What `band` and `fft` share: each user has a window, and no rows are shared but the first.
import { RUN_QUADS } from "../../../generated/records.js";
import type { Kernel } from "../pipelines.js";
import { type Dispatch, threadsOf } from "../submission.js";
import type { GpuMethod, Stage } from "./types.js";

interface WindowConvolution extends Pick<GpuMethod, "windowOf"> {
  /** Dispatches that work on so many windows in place, before `receive` or `spill` reads them. */
  inPlace(stage: Stage, windows: number): Dispatch[];
  readonly receive: Kernel;
  readonly spill: Kernel;
}

export function perUser({ windowOf, inPlace, receive, spill }: WindowConvolution): GpuMethod {
  const convolve = (stage: Stage, antennas: number): Dispatch[] =>
    stage.frame.windowQuads > 0 ? inPlace(stage, antennas * stage.work.users.length) : [];
  return {
    windowOf,
    sharedRows: () => 0,
    responseRows: () => 0,
    downlink: (stage) => ({
      before: [],
      after: [
        threadsOf("grid.downlinkWindows", (stage.receivers * stage.frame.windowQuads) / RUN_QUADS),
        ...convolve(stage, stage.receivers),
        threadsOf(receive, stage.receivers * stage.frame.ownQuads),
      ],
    }),
    uplink(stage) {
      const { work, frame, windows } = stage;
      // Tails come last, and have threads only on the first symbol.
      const presentQuads = windows[work.users.findIndex(({ tail }) => tail)]?.at ?? frame.windowQuads;
      const threads = work.tables.links.txAntennas * (frame.windowQuads + (frame.instants - 1) * presentQuads);
      return {
        before: [
          threadsOf("grid.uplinkWindows", threads, presentQuads),
          ...convolve(stage, stage.senders),
          threadsOf(spill, threads, presentQuads),
        ],
        after: stage.overCover("grid.subtractSpills", frame.windowQuads > 0 ? stage.receivers * frame.spanQuads : 0),
      };
    },
    kernels: ({ links }) =>
      links.uplink ? ["grid.uplinkWindows", spill, "grid.subtractSpills"] : ["grid.downlinkWindows", receive],
  };
}
