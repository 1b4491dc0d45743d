// The cluster method's dispatches after the fading. The kernels are in shaders/clusters.
import type { ClusterFrameRecord } from "../../../generated/records.js";
import type { Work } from "../../packed/work.js";
import type { Kernel } from "../pipelines.js";
import { type Dispatch, threadsOf } from "../submission.js";
import type { ChunkedSums } from "./chunks.js";
import { clusterListsOf } from "./lists.js";
import { indexedTablesOf } from "./tables.js";

const RADICES = [16, 8, 4, 2, 3, 5];

interface Stage {
  readonly work: Work;
  readonly places: ClusterFrameRecord;
  /** Symbols × transmit antennas, and symbols × receive antennas. */
  readonly senders: number;
  readonly receivers: number;
}

/** FFTs of consecutive rows in one of the two areas. `resultAt` is the area that they end in, and `freeAt` the other. */
function transform(
  { work, places }: Stage,
  dataAt: number,
  rows: number,
): { passes: Dispatch[]; resultAt: number; freeAt: number } {
  const { fftSize } = work.tables.grid;
  const passes: Dispatch[] = [];
  let [resultAt, freeAt, done] = [dataAt, places.pingAt + places.pongAt - dataAt, 1];
  for (const radix of RADICES) {
    for (; (fftSize / done) % radix === 0; done *= radix) {
      passes.push(threadsOf(`stockham.radix${radix}`, (rows * fftSize) / radix, done, resultAt));
      [resultAt, freeAt] = [freeAt, resultAt];
    }
  }
  return { passes, resultAt, freeAt };
}

function downlinkStages(stage: Stage): Dispatch[] {
  const { work, places, senders, receivers } = stage;
  const { grid, links } = work.tables;
  const { clusters } = indexedTablesOf(work.tables);
  // The symbol before the batch has a waveform too.
  const waveforms = clusters.inTime * (senders + links.txAntennas);
  const x = transform(stage, places.pingAt, waveforms);
  const spectra = transform(stage, x.freeAt, senders * places.fftRows);
  return [
    threadsOf("clusters.loadSymbols", waveforms * grid.fftSize, 0, places.pingAt),
    ...x.passes,
    threadsOf("clusters.formSamples", senders * clusters.bankEntries, 0, x.resultAt),
    threadsOf("clusters.formWindows", senders * places.fftRows * grid.fftSize, 0, x.resultAt),
    ...spectra.passes,
    threadsOf("clusters.delayRows", senders * (clusters.rows - places.fftRows) * grid.columns),
    threadsOf("clusters.fillBanks", senders * 2 * clusters.banks * clusters.coarsePoints),
    threadsOf("clusters.mixEdges", senders * clusters.maxEdges * places.groups),
    threadsOf("clusters.sumEdgePoints", receivers * places.edgePoints),
    threadsOf("clusters.receive", receivers * work.record.packedColumns, 0, spectra.resultAt),
  ];
}

function uplinkStages(stage: Stage): Dispatch[] {
  const { work, places, senders, receivers } = stage;
  const { grid } = work.tables;
  const { clusters } = indexedTablesOf(work.tables);
  const { rowPasses, bankPasses } = clusterListsOf(work);
  const folds = (kernel: Kernel, passes: ChunkedSums["passes"], values: number): Dispatch[] =>
    passes.map(({ foldsAt, folds }) => threadsOf(kernel, receivers * values * folds, folds, foldsAt));
  const echoes = Number(clusters.echoEnd > clusters.echoFirst);
  const waveforms = transform(stage, places.pingAt, receivers * places.fftRows);
  const r = transform(stage, waveforms.freeAt, clusters.inTime * receivers);
  return [
    threadsOf("clusters.formDeltas", echoes * senders * (work.record.packedColumns + work.record.tailColumns)),
    threadsOf("clusters.sumRows", receivers * clusters.rows * 4 * places.rowChunks),
    ...folds("clusters.foldRows", rowPasses, 4 * clusters.rows),
    threadsOf("clusters.moveToPoints", senders * places.edgePoints),
    threadsOf("clusters.sumEdges", receivers * places.groups * clusters.maxEdges),
    threadsOf("clusters.shareEdges", receivers * places.bankChunks * clusters.bankEntries),
    ...folds("clusters.foldBanks", bankPasses, clusters.bankEntries),
    threadsOf("clusters.runBanks", receivers * 2 * clusters.banks * clusters.coarsePoints),
    threadsOf("clusters.sumSamples", receivers * clusters.bankEntries),
    threadsOf("clusters.loadRows", receivers * places.fftRows * grid.fftSize, 0, places.pingAt),
    ...waveforms.passes,
    threadsOf("clusters.sumWaveforms", clusters.inTime * receivers * grid.fftSize, 0, waveforms.resultAt),
    ...r.passes,
    threadsOf("clusters.receiveAtBase", receivers * grid.columns, 0, r.resultAt),
  ];
}

export function clusterStages(work: Work, places: ClusterFrameRecord, symbols: number, wantCsi: boolean): Dispatch[] {
  const { uplink, txAntennas, rxAntennas, userChannels, tapStride } = work.tables.links;
  const stage = { work, places, senders: symbols * txAntennas, receivers: symbols * rxAntennas };
  const pairs = symbols * txAntennas * rxAntennas;
  const csi = [
    threadsOf("clusters.mixCsi", pairs * userChannels * tapStride),
    threadsOf("clusters.csi", pairs * work.record.packedColumns),
  ];
  return [
    threadsOf("clusters.mixTerms", pairs * userChannels * places.maxTerms),
    threadsOf("clusters.sumRowPoints", pairs * places.rowPoints),
    ...(uplink ? uplinkStages : downlinkStages)(stage),
    ...(wantCsi ? csi : []),
  ].filter(({ workgroups }) => workgroups > 0);
}
