import { MOMENT_WORDS, type UserRecord, type WorkRecord, writeMoment } from "../../generated/records.js";
import type { Plan } from "../../model/plan.js";
import { prefixSamples, previousSymbolTurns, windowCentreSample } from "../../model/timing.js";
import type { Batch } from "../types.js";
import { addTicks } from "./links.js";
import { cheapestMethod, methodCosts, rowsByFft } from "./method.js";
import { phaseRate, type Tables, tablesOf } from "./tables.js";
import type { Words } from "./words.js";

/** A batch's users as the kernels read them, and the way to compute them. */
export interface Work {
  readonly tables: Tables;
  readonly users: readonly UserRecord[];
  readonly record: WorkRecord;
  /** Rough complex multiply-adds for one symbol, fading and noise included. */
  readonly cost: number;
}

function userRecord(
  { grid }: Tables,
  member: number,
  start: number,
  width: number,
  offset: number,
  tail: number,
): UserRecord {
  const { gap, span, fftSize } = grid;
  const band = Math.max(grid.band, 0);
  const low = start < gap ? start : start + 1;
  const high = start + width <= gap ? start + width : start + width + 1;
  // A band that wraps round the FFT's circle reaches both ends, so it is given the whole span.
  const wraps = low - band + fftSize < span || high + band > fftSize;
  const reachLow = wraps ? 0 : Math.max(low - band, 0);
  const reachHigh = wraps ? span : Math.min(high + band, span);
  return { member, start, width, offset, tail, low, high, reachLow, reachHigh };
}

type Arrangement = Pick<Batch, "plan" | "placement" | "tails">;

const latest = new WeakMap<Plan, Omit<Arrangement, "plan"> & { work: Work }>();

/** Consecutive batches mostly have the same users, and then share one result. */
export function workOf({ plan, placement, tails }: Arrangement): Work {
  const known = latest.get(plan);
  if (known?.placement === placement && known.tails === tails) return known.work;
  const work = arrange({ plan, placement, tails });
  latest.set(plan, { placement, tails, work });
  return work;
}

function arrange({ plan, placement, tails }: Arrangement): Work {
  const tables = tablesOf(plan);
  const { links, grid } = tables;
  const { starts, widths, packedColumns } = placement;
  const users: UserRecord[] = [];
  for (let user = 0, offset = 0; user < starts.length; offset += widths[user++]) {
    users.push(userRecord(tables, user, starts[user], widths[user], offset, 0));
  }
  for (const { member, start, width, offset } of tails?.users ?? []) {
    users.push(userRecord(tables, member, start, width, offset, 1));
  }
  const costs = methodCosts(tables, users);
  const method = cheapestMethod(costs);
  const record = {
    users: users.length,
    packedColumns,
    txColumns: links.uplink ? packedColumns : grid.columns,
    rxColumns: links.uplink ? grid.columns : packedColumns,
    tailColumns: tails?.columns ?? 0,
    byTaps: Number(method === "taps"),
    rowsByFft: Number(rowsByFft(tables)),
    usersByFft: Number(method === "fft"),
  };
  const fading = 8 * links.members * links.txAntennas * links.rxAntennas * links.tapStride;
  const noise = (16 + 4 * grid.rings) * links.rxAntennas * record.rxColumns;
  return { tables, users, record, cost: costs[method] + fading + noise };
}

/** Appends one `Moment` for each symbol, then each symbol's clock ticks. */
export function addTiming(words: Words, batch: Batch, tables: Tables): { momentsAt: number; ticksAt: number } {
  const { carrier } = batch.plan.channel;
  const momentsAt = words.reserve(batch.symbols * MOMENT_WORDS);
  const ticksAt = words.length;
  for (let row = 0; row < batch.symbols; row++) {
    const symbol = batch.firstSymbol + row;
    const prefix = prefixSamples(carrier, symbol);
    const rate = phaseRate(prefix, carrier.fftSize);
    const theta = 2 * Math.PI * previousSymbolTurns(carrier, symbol);
    writeMoment(words, momentsAt + row * MOMENT_WORDS, {
      counterLow: symbol >>> 0,
      counterHigh: Math.floor(symbol / 2 ** 32) << 23,
      prefixSamples: prefix,
      prefixClass: tables.prefixes.indexOf(prefix),
      prefixHigh: rate.high,
      prefixLow: rate.low,
      thetaRe: Math.cos(theta),
      thetaIm: Math.sin(theta),
    });
    addTicks(words, tables.packed.clocks, windowCentreSample(carrier, symbol));
  }
  return { momentsAt, ticksAt };
}
