import { type FrameRecord, RUN_QUADS } from "../../generated/records.js";
import type { Variant } from "../../generated/shaders.js";
import { memoized } from "../../platform/memoize.js";
import { envelopeAt } from "../packed/envelope.js";
import { sortedGainFloats, sortGains, unsortGains } from "../packed/gains.js";
import type { Tables } from "../packed/tables.js";
import { Words } from "../packed/words.js";
import { addTiming, workOf } from "../packed/work.js";
import type { Batch } from "../types.js";
import { arrangementOf, threadListsOf } from "./arrangement.js";
import type { Queue } from "./queue.js";
import { gridStages } from "./stages.js";
import { COMPLEX_BYTES, fadingDispatches, QUAD_BYTES, type Transfer, toQuads, twiddleQuads } from "./submission.js";

export function variantOf({ grid }: Tables): Variant {
  return { ici: grid.ici === 1, residual: grid.rings > 0 };
}

/** The twiddles, the spectrum of E, and E itself at every offset. */
const quadTablesOf = memoized(
  ({ grid, words }: Tables): { values: Float32Array; spectrumAt: number; envelopeAt: number } => {
    const { fftLength, fftSize, band } = grid;
    const spectrum = new Float32Array(words.buffer, 4 * grid.spectrumAt, 2 * fftLength);
    const reach = 4 * (Math.ceil(grid.span / 4) + RUN_QUADS);
    const values = new Float32Array(4 * (fftLength + reach));
    values.set(twiddleQuads(fftLength));
    values.set(
      toQuads(fftLength, (i) => spectrum.subarray(2 * i)),
      2 * fftLength,
    );
    values.set(
      toQuads(2 * reach, (i) => envelopeAt(i - reach, fftSize, band)),
      4 * fftLength,
    );
    return { values, spectrumAt: fftLength / 4, envelopeAt: (2 * fftLength + reach) / 4 };
  },
);

/** Runs a batch that fits the device. */
export async function runGrid(queue: Queue, batch: Batch): Promise<void> {
  const { symbols, tx, previous, tails, rx, csi, wanted } = batch;
  const work = workOf(batch);
  const { tables } = work;
  const { links, grid } = tables;
  const { counts, scratch, bytes } = arrangementOf(work);
  const lists = threadListsOf(work);
  const quadTables = quadTablesOf(tables);
  const supplied = batch.supplied && sortGains(batch, batch.supplied);

  const words = new Words(lists.words.length + 16 * symbols);
  words.addInts(lists.words);
  const timing = addTiming(words, batch, tables);
  const gainFloats = sortedGainFloats(tables) * (supplied?.perSymbol === false ? 1 : symbols);
  let scratchQuads = 0;
  const scratchOffsets = { ...scratch };
  for (const name of Object.keys(scratch) as (keyof typeof scratch)[]) {
    scratchOffsets[name] = scratchQuads;
    scratchQuads += symbols * scratch[name];
  }
  const frame: FrameRecord = {
    ...counts,
    ...lists.offsets,
    ...timing,
    ...scratchOffsets,
    instants: symbols,
    readingsPerInstant: links.clocks,
    spectrumAt: quadTables.spectrumAt,
    envelopeAt: quadTables.envelopeAt,
    tailsAt: (previous.length + tx.length) / 2,
    gainStride: supplied?.perSymbol === false ? 0 : sortedGainFloats(tables) / 2,
    slopesAt: gainFloats / 2,
    csiAt: rx.length / 2,
  };

  const transfers = (buffer: Transfer["buffer"], ...arrays: (Float32Array | undefined)[]): Transfer[] => {
    let end = 0;
    return arrays.flatMap((values) => {
      end += values?.byteLength ?? 0;
      return values ? [{ buffer, atBytes: end - values.byteLength, values }] : [];
    });
  };
  const [gains, slopes] = [wanted?.values, wanted?.slopes].map((target) => target && new Float32Array(gainFloats));
  await queue.run({
    variant: variantOf(tables),
    tables: tables.words,
    quadTables: quadTables.values,
    batch: words.used(),
    records: { links, grid, work: work.record, frame },
    bytes: {
      input: COMPLEX_BYTES * frame.tailsAt + (tails?.values.byteLength ?? 0),
      gains: 4 * gainFloats * (1 + grid.ici),
      scratch: QUAD_BYTES * scratchQuads,
      trees: symbols * bytes.trees,
      output: rx.byteLength + (csi?.byteLength ?? 0),
    },
    uploads: [
      ...transfers("input", previous, tx, tails?.values),
      ...transfers("gains", supplied?.values, supplied?.slopes),
    ],
    dispatches: [
      ...(supplied ? [] : fadingDispatches(links, tables.packed.mixed, symbols, 1 + grid.ici)),
      ...gridStages(work, frame, csi !== undefined),
    ],
    downloads: [...transfers("output", rx, csi), ...transfers("gains", gains, slopes)],
  });
  if (gains && wanted) unsortGains(batch, gains, wanted.values);
  if (slopes && wanted?.slopes) unsortGains(batch, slopes, wanted.slopes);
}
