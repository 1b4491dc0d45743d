import { type FrameRecord, RUN_QUADS } from "../../generated/records.js";
import type { Tables } from "../packed/tables.js";
import type { Work } from "../packed/work.js";
import { arrangementOf } from "./arrangement.js";
import type { Kernel } from "./pipelines.js";
import { type Dispatch, fftDispatches, threadsOf } from "./submission.js";

function growTrees(direction: "downlink" | "uplink", trees: number): Dispatch {
  return { kernel: `${direction}.growTrees`, workgroups: trees, threads: 0, dataAt: 0, size: trees };
}

/** The FFTs of the shared rows and of the users' windows. Each is empty where the band is applied directly. */
function convolutions(
  { record, users }: Work,
  frame: FrameRecord,
  bases: number,
  terminals: number,
): Record<"rows" | "windows", Dispatch[]> {
  const convolve = (wanted: unknown, at: number, rows: number): Dispatch[] =>
    wanted ? fftDispatches("convolve", at, rows, frame.fftQuads) : [];
  return {
    rows: convolve(frame.spreading && record.rowsByFft, frame.rowsAt, bases * frame.rowsPerAntenna),
    windows: convolve(frame.windowQuads && record.usersByFft, frame.windowValuesAt, terminals * users.length),
  };
}

function downlinkStages(work: Work, frame: FrameRecord): Dispatch[] {
  const { links, grid } = work.tables;
  const { moments, spanQuads, rowQuads } = frame;
  const [senders, receivers] = [moments * links.txAntennas, moments * links.rxAntennas];
  const fft = convolutions(work, frame, senders, receivers);
  const responses = work.record.byTaps * senders * links.delays * spanQuads;
  return [
    threadsOf("downlink.edges", senders * rowQuads),
    growTrees("downlink", moments * arrangementOf(work).trees),
    threadsOf("downlink.sumRings", senders * grid.rings * spanQuads),
    threadsOf("downlink.tapRows", senders * (frame.rowsPerAntenna - 1) * rowQuads),
    ...fft.rows,
    threadsOf("downlink.spreads", frame.spreading * senders * spanQuads),
    threadsOf("downlink.tapResponses", responses),
    threadsOf("downlink.windows", (receivers * frame.windowQuads) / RUN_QUADS),
    ...fft.windows,
    threadsOf(
      work.record.byTaps ? "downlink.receiveByTaps" : "downlink.receiveByUser",
      receivers * frame.ownQuads,
      responses,
    ),
  ];
}

function uplinkStages(work: Work, frame: FrameRecord): Dispatch[] {
  const { links, grid } = work.tables;
  const { moments, spanQuads, rowQuads } = frame;
  const [senders, receivers] = [moments * links.txAntennas, moments * links.rxAntennas];
  const fft = convolutions(work, frame, receivers, senders);
  const presentQuads = arrangementOf(work).windows[work.users.findIndex(({ tail }) => tail)]?.at ?? frame.windowQuads;
  const windowThreads = links.txAntennas * (frame.windowQuads + (moments - 1) * presentQuads);
  return [
    threadsOf("uplink.windows", windowThreads, presentQuads),
    ...fft.windows,
    threadsOf("uplink.spreads", windowThreads, presentQuads),
    threadsOf("uplink.gather", receivers * rowQuads),
    threadsOf("uplink.pools", receivers * (frame.rowsPerAntenna - 1) * rowQuads),
    ...fft.rows,
    threadsOf("uplink.dropped", receivers * grid.rings * spanQuads),
    growTrees("uplink", moments * arrangementOf(work).trees),
    threadsOf("uplink.receive", receivers * spanQuads),
  ];
}

/** The dispatches after the fading. Their number depends on the method and the FFT size, never on the users. */
export function gridStages(work: Work, frame: FrameRecord, wantCsi: boolean): Dispatch[] {
  const { uplink, txAntennas, rxAntennas } = work.tables.links;
  const csiThreads = wantCsi ? frame.moments * txAntennas * rxAntennas * frame.ownQuads : 0;
  return [
    ...(uplink ? uplinkStages : downlinkStages)(work, frame),
    threadsOf(uplink ? "uplink.csi" : "downlink.csi", csiThreads),
  ].filter(({ workgroups }) => workgroups > 0);
}

/** Every kernel that some allocation could call for. Compiled up front, they let allocations change at no cost. */
export function kernelsForAnyAllocation({ links, grid }: Tables): Kernel[] {
  if (grid.band < 1 || (grid.slots === 0 && !grid.ici)) return [];
  const own: Kernel[] = links.uplink
    ? ["uplink.windows", "uplink.spreads", "uplink.pools"]
    : [
        "downlink.tapRows",
        "downlink.tapResponses",
        "downlink.windows",
        "downlink.receiveByTaps",
        "downlink.receiveByUser",
      ];
  return [...own, ...fftDispatches("convolve", 0, 1, grid.fftLength / 4).map(({ kernel }) => kernel)];
}
