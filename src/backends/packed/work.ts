import { SYMBOL_TIMING_WORDS, type UserRecord, type WorkRecord, writeSymbolTiming } from "../../generated/records.js";
import type { GainSource } from "../../model/clusters/planner.js";
import type { Plan } from "../../model/plan.js";
import { prefixSamples, previousSymbolTurns, windowCentreSample } from "../../model/timing.js";
import type { Batch, MethodName } from "../types.js";
import { clusterTablesOf } from "./clusters/tables.js";
import { addReadings } from "./fading.js";
import { type Choice, chooseMethod } from "./methods/index.js";
import { loadOf } from "./methods/load.js";
import { phaseRate, type Tables, tablesOf } from "./tables.js";
import type { Words } from "./words.js";

/** A batch's users as the kernels read them, and the way to compute them. */
export interface Work {
  readonly tables: Tables;
  readonly users: readonly UserRecord[];
  readonly record: WorkRecord;
  readonly method: MethodName;
  readonly choice: Choice;
  /** Rough complex multiply-adds for one symbol, fading and noise included. */
  readonly cost: number;
}

/** In complex multiply-adds: one tap's gain, one element's noise, and one ring's share in its residual. */
const TAP_COST = 8;
const NOISE_COST = 16;
const RING_COST = 4;

function userRecord(
  { grid }: Tables,
  userChannel: number,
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
  return { userChannel, start, width, offset, tail, low, high, reachLow, reachHigh };
}

type Arrangement = Pick<Batch, "plan" | "placement" | "tails" | "method"> & Partial<Pick<Batch, "supplied">>;

const latest = new WeakMap<Plan, Pick<Batch, "placement" | "tails"> & { source: GainSource; work: Work }>();

export function sourceOf(supplied: Batch["supplied"]): GainSource {
  if (!supplied) return "generated";
  return supplied.slopes ? "supplied with slopes" : "supplied";
}

/** Consecutive batches mostly have the same users, and then share one result. */
export function workOf(batch: Arrangement): Work {
  const { plan, placement, tails } = batch;
  const source = sourceOf(batch.supplied);
  const known = latest.get(plan);
  if (known?.placement === placement && known.tails === tails && known.source === source) return known.work;
  const work = arrange(batch, source);
  latest.set(plan, { placement, tails, source, work });
  return work;
}

function arrange({ plan, placement, tails, method: preferred }: Arrangement, source: GainSource): Work {
  const tables = tablesOf(plan);
  const { links, grid } = tables;
  const { starts, widths, packedColumns } = placement;
  const users: UserRecord[] = [];
  for (let user = 0, offset = 0; user < starts.length; offset += widths[user++]) {
    users.push(userRecord(tables, user, starts[user], widths[user], offset, 0));
  }
  for (const { userChannel, start, width, offset } of tails?.users ?? []) {
    users.push(userRecord(tables, userChannel, start, width, offset, 1));
  }
  const choice = chooseMethod(plan, loadOf(tables, users), widths, source, preferred);
  const { method, cost, design } = choice;
  const record = {
    users: users.length,
    packedColumns,
    txColumns: links.uplink ? packedColumns : grid.columns,
    rxColumns: links.uplink ? grid.columns : packedColumns,
    tailColumns: tails?.columns ?? 0,
  };
  const fading = TAP_COST * links.userChannels * links.txAntennas * links.rxAntennas * links.tapStride;
  const noise = (NOISE_COST + RING_COST * grid.rings) * links.rxAntennas * record.rxColumns;
  return {
    // Packed only when they are run, as a prediction needs none.
    get tables() {
      return design ? clusterTablesOf(plan, design) : tables;
    },
    users,
    record,
    method,
    choice,
    cost: cost + fading + noise,
  };
}

/** Appends one `SymbolTiming` for each symbol, then each symbol's clock readings. */
export function addTiming(words: Words, batch: Batch, tables: Tables): { timingsAt: number; readingsAt: number } {
  const { carrier } = batch.plan.channel;
  const timingsAt = words.reserve(batch.symbols * SYMBOL_TIMING_WORDS);
  const readingsAt = words.length;
  for (let row = 0; row < batch.symbols; row++) {
    const symbol = batch.firstSymbol + row;
    const prefix = prefixSamples(carrier, symbol);
    const rate = phaseRate(prefix, carrier.fftSize);
    // The cluster method counts whole bins, which leaves w^(-v / 2) on the symbol before.
    const halfBinTurns = tables.clusters?.halfBin ? prefix / (2 * carrier.fftSize) : 0;
    const theta = 2 * Math.PI * (previousSymbolTurns(carrier, symbol) + halfBinTurns);
    writeSymbolTiming(words, timingsAt + row * SYMBOL_TIMING_WORDS, {
      counterLow: symbol >>> 0,
      counterHigh: Math.floor(symbol / 2 ** 32) << 23,
      prefixSamples: prefix,
      prefixClass: tables.prefixes.indexOf(prefix),
      prefixHigh: rate.high,
      prefixLow: rate.low,
      thetaRe: Math.cos(theta),
      thetaIm: Math.sin(theta),
    });
    addReadings(words, tables.packed.clocks, windowCentreSample(carrier, symbol));
  }
  return { timingsAt, readingsAt };
}

/** Appends the clocks' readings at each of the cluster method's nodes, as [symbol, node, clock]. */
export function addNodeReadings(words: Words, batch: Batch, { packed, nodesSamples = [] }: Tables): number {
  const readingsAt = words.length;
  for (let row = 0; row < batch.symbols; row++) {
    const centre = windowCentreSample(batch.plan.channel.carrier, batch.firstSymbol + row);
    for (const offset of nodesSamples) addReadings(words, packed.clocks, centre, offset);
  }
  return readingsAt;
}
