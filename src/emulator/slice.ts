import type { Batch } from "../backends/types.js";
import type { Gains } from "../fading/supplied.js";

/** Rows `from` to `to` - 1 of a batch, on the same arrays. */
export function sliceBatch(batch: Batch, from: number, to: number): Batch {
  if (from === 0 && to === batch.symbols) return batch;
  const rows = (values: Float32Array, first = from, end = to): Float32Array => {
    const floats = values.length / batch.symbols;
    return values.subarray(first * floats, end * floats);
  };
  const gains = (all: Gains | undefined): Gains | undefined =>
    all?.perSymbol ? { values: rows(all.values), slopes: all.slopes && rows(all.slopes), perSymbol: true } : all;
  return {
    plan: batch.plan,
    placement: batch.placement,
    firstSymbol: batch.firstSymbol + from,
    symbols: to - from,
    tx: rows(batch.tx),
    previous: from === 0 ? batch.previous : rows(batch.tx, from - 1, from),
    tails: from === 0 ? batch.tails : undefined,
    supplied: gains(batch.supplied),
    rx: () => rows(batch.rx()),
    csi: batch.csi && rows(batch.csi),
    wanted: gains(batch.wanted),
    method: batch.method,
  };
}
