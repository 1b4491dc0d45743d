import { ROW_MULTIPLE } from "../backends/types.js";
import { InputError } from "../checks/errors.js";
import type { Scenario } from "../scenario/types.js";
import type { BenchmarkRow, Implementation, MedianAndRange, Runner } from "./types.js";
import { type Shape, shapeOf, withUsers } from "./workloads.js";

const MAX_ITEM_SYMBOLS = 280;
const MAX_ITEM_FLOATS = 2 ** 21;
/** Enough for upload, compute and readback to overlap. */
const ITEMS_PER_ROUND = 4;
const MAX_USERS = 65_536;
const MAX_TRIALS = 6;

/** The nearest-rank percentile. */
export function percentile(values: readonly number[], percent: number): number {
  return values.toSorted((a, b) => a - b)[Math.ceil((percent * values.length) / 100) - 1];
}

export function medianAndRange(values: readonly number[]): MedianAndRange {
  return { median: percentile(values, 50), min: Math.min(...values), max: Math.max(...values) };
}

/** The size of one timed round. */
export interface Round {
  symbols: number;
  items: number;
}

/** Warms a runner up with growing runs, and sizes a round to last about `seconds`. A round is at least one symbol. */
export async function calibrate(runner: Runner, shape: Shape, seconds: number, itemSymbols?: number): Promise<Round> {
  const largest = Math.min(MAX_ITEM_SYMBOLS, MAX_ITEM_FLOATS / Math.max(shape.txFloats, shape.rxFloats));
  const roundOf = (total: number): Round => {
    const most = Math.max(1, Math.floor(Math.min(largest, total / ITEMS_PER_ROUND)));
    const symbols = itemSymbols ?? (most < ROW_MULTIPLE ? most : most - (most % ROW_MULTIPLE));
    return { symbols, items: Math.max(1, Math.round(total / symbols)) };
  };
  // The first call pays for compilation, and says nothing of speed.
  await runner.run(1, 1);
  let round = roundOf(1);
  for (;;) {
    const done = round.symbols * round.items;
    const wanted = seconds * (await runner.run(round.symbols, round.items));
    if (done >= wanted / 2) return roundOf(wanted);
    round = roundOf(Math.min(wanted, 32 * done));
  }
}

export async function slotLatency(
  runner: Runner,
  shape: Shape,
  seconds: number,
): Promise<BenchmarkRow["slotLatencyMs"]> {
  const timesMs: number[] = [];
  const endMs = performance.now() + 1000 * seconds;
  do timesMs.push((1000 * shape.slotSymbols) / (await runner.run(shape.slotSymbols, 1)));
  while (performance.now() < endMs);
  return { p50: percentile(timesMs, 50), p99: percentile(timesMs, 99), slots: timesMs.length };
}

/** Timestamp queries cost time themselves, so they get a round of their own. */
export async function stageMicroseconds(runner: Runner, round: Round): Promise<Record<string, number> | undefined> {
  runner.stageSeconds?.();
  if (!runner.stageSeconds?.()) return undefined;
  await runner.run(round.symbols, round.items);
  const stages = Object.entries(runner.stageSeconds() ?? {});
  return Object.fromEntries(stages.map(([stage, seconds]) => [stage, (1e6 * seconds) / (round.symbols * round.items)]));
}

/**
 * The largest count that `factorOf` showed at real time, to about 5 %. Each guess takes time per symbol as a straight
 * line through the nearest counts tried on either side, or through the last two held.
 */
export async function searchUsers(
  users: number,
  factor: number,
  factorOf: (users: number) => Promise<number>,
): Promise<number> {
  let held = { users: 0, load: 0 };
  let before = held;
  let missed: typeof held | undefined;
  let tried = { users, load: 1 / factor };
  for (let trial = 0; ; trial++) {
    if (tried.load <= 1) [before, held] = [held, tried];
    else missed = tried;
    const ceiling = missed ? missed.users - 1 : MAX_USERS;
    const patient = held.users === 0 || trial < MAX_TRIALS;
    if (!patient || held.users >= ceiling || held.load > 0.95) return held.users;
    const other = missed ?? before;
    // Noise can make a slope flat or negative, and the guess huge.
    const slope = Math.max(
      (other.load - held.load) / (other.users - held.users),
      missed ? 0 : held.load / held.users / 4,
    );
    // With nothing held yet, a fixed cost may hide behind the line, so each miss aims lower.
    const aim = held.users === 0 ? 0.98 * 0.8 ** trial : 0.98;
    const next = Math.min(ceiling, Math.max(held.users + 1, Math.floor(held.users + (aim - held.load) / slope)));
    tried = { users: next, load: 1 / (await factorOf(next)) };
  }
}

/** The real-time factor of a workload with another number of users; 0 if the emulator's limits refuse so many. */
export async function factorWith(
  implementation: Implementation,
  workload: Scenario,
  users: number,
  seconds: number,
): Promise<number> {
  let runner: Runner | undefined;
  try {
    const scenario = withUsers(workload, users);
    const shape = shapeOf(scenario);
    runner = await implementation.open(scenario);
    const { symbols, items } = await calibrate(runner, shape, seconds);
    return (await runner.run(symbols, items)) / shape.symbolRateHz;
  } catch (error) {
    if (error instanceof InputError) return 0;
    throw error;
  } finally {
    runner?.close();
  }
}
