import type { Gains } from "../../fading/supplied.js";
import type { Batch } from "../types.js";
import { type Tables, tablesOf } from "./tables.js";

/** Floats in one symbol of the kernels' gains: [user channel, rx, tx, tapStride], sorted by delay. */
export function sortedGainFloats({ links }: Pick<Tables, "links">): number {
  return 2 * links.userChannels * links.rxAntennas * links.txAntennas * links.tapStride;
}

/** Calls `move` with each tap's float offset in the public layout and in the kernels'. */
function forEachTap({ plan }: Batch, symbols: number, move: (listed: number, sorted: number) => void): void {
  const { users, maxTaps, txAntennas, rxAntennas } = plan.channel;
  const { links, packed } = tablesOf(plan);
  const pairs = txAntennas * rxAntennas;
  for (let symbol = 0; symbol < symbols; symbol++) {
    for (let link = 0; link < users * pairs; link++) {
      const { rows } = packed.userChannels[Math.floor(link / pairs)];
      const listed = (symbol * users * pairs + link) * maxTaps;
      const sorted = (symbol * links.userChannels * pairs + link) * links.tapStride;
      for (let tap = 0; tap < rows.length; tap++) move(2 * (listed + rows[tap]), 2 * (sorted + tap));
    }
  }
}

/** Supplied gains in the kernels' layout. With `ici` there are always slopes. */
export function sortGains(batch: Batch, { values, slopes, perSymbol }: Gains): Gains {
  const symbols = perSymbol ? batch.symbols : 1;
  const sort = (from: Float32Array | undefined): Float32Array => {
    const to = new Float32Array(symbols * sortedGainFloats(tablesOf(batch.plan)));
    if (!from) return to;
    forEachTap(batch, symbols, (listed, sorted) => {
      to[sorted] = from[listed];
      to[sorted + 1] = from[listed + 1];
    });
    return to;
  };
  return { values: sort(values), slopes: batch.plan.channel.ici ? sort(slopes) : undefined, perSymbol };
}

/** Copies the kernels' gains, or their slopes, into the caller's layout. */
export function unsortGains(batch: Batch, from: Float32Array, to: Float32Array): void {
  forEachTap(batch, batch.symbols, (listed, sorted) => {
    to[listed] = from[sorted];
    to[listed + 1] = from[sorted + 1];
  });
}
