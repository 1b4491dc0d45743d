import type { Scenario } from "../scenario/types.js";
import { measureSerDb } from "./accuracy.js";
import { calibrate, factorWith, type Round, searchUsers, slotLatency, spreadOf, stageMicroseconds } from "./measure.js";
import { servesTarget } from "./targets.js";
import type { BenchmarkRow, Contestant, Runner, WorkloadName } from "./types.js";
import { type Shape, scenariosOf, shapeOf } from "./workloads.js";

const ROUNDS = 5;
const MAX_SLOT_SECONDS = 5;
const SEARCHED: readonly WorkloadName[] = ["cell", "wide", "crowd"];

export interface HeatSettings {
  secondsPerRow: number;
  itemSymbols: number | undefined;
  /** Only the rows that a target needs, without their latency and users in real time. */
  targetsOnly: boolean;
  onProgress(step: string): void;
}

/** One row in the making. */
interface Lane {
  contestant: Contestant;
  scenario: Scenario;
  shape: Shape;
  runner: Runner;
  round: Round;
  rounds: number[];
}

async function completeRow(
  workload: WorkloadName,
  { contestant, scenario, shape, runner, round, rounds }: Lane,
  { secondsPerRow, targetsOnly }: HeatSettings,
): Promise<BenchmarkRow> {
  const seconds = secondsPerRow / ROUNDS;
  const { backend, label, domain } = contestant;
  const symbolsPerSecond = spreadOf(rounds);
  const realTimeFactor = symbolsPerSecond.median / shape.symbolRateHz;
  const band = domain === "grid" ? scenario.band : undefined;
  const row: BenchmarkRow = {
    workload,
    backend,
    label,
    domain,
    users: shape.users,
    band,
    symbolsPerSecond,
    rounds,
    realTimeFactor,
  };
  if (!targetsOnly && SEARCHED.includes(workload)) {
    const factorOf = (users: number): Promise<number> => factorWith(contestant, scenario, users, seconds / 2);
    row.realTimeUsers = await searchUsers(shape.users, realTimeFactor, factorOf);
  }
  if (contestant.external) return row;
  if (!targetsOnly && shape.slotSymbols / symbolsPerSecond.median <= MAX_SLOT_SECONDS) {
    row.slotLatencyMs = await slotLatency(runner, shape, seconds);
  }
  row.stageMicroseconds = await stageMicroseconds(runner, round);
  row.serDb = await measureSerDb(contestant, scenario);
  return row;
}

/** All rows of one workload. They are set up together and take turns, so that their ratios are fair. */
export async function runHeat(
  workload: WorkloadName,
  contestants: readonly Contestant[],
  settings: HeatSettings,
): Promise<BenchmarkRow[]> {
  const { secondsPerRow, targetsOnly, onProgress } = settings;
  const seconds = secondsPerRow / ROUNDS;
  const lanes: Lane[] = [];
  const runners: Runner[] = [];
  try {
    for (const scenario of scenariosOf(workload)) {
      const shape = shapeOf(scenario);
      const itemSymbols = workload === "slots" ? shape.slotSymbols : settings.itemSymbols;
      for (const contestant of contestants) {
        if (targetsOnly && !servesTarget({ workload, label: contestant.label, users: shape.users })) continue;
        onProgress(`${workload}: warming up row ${lanes.length + 1} (${contestant.label})`);
        const runner = await contestant.open(scenario);
        runners.push(runner);
        const round = await calibrate(runner, shape, seconds, itemSymbols);
        // Optimised code and reused memory take a round to arrive.
        await runner.run(round.symbols, round.items);
        lanes.push({ contestant, scenario, shape, runner, round, rounds: [] });
      }
    }
    for (let turn = 1; turn <= ROUNDS && lanes.length > 0; turn++) {
      onProgress(`${workload}: round ${turn} of ${ROUNDS}`);
      for (const { runner, round, rounds } of lanes) rounds.push(await runner.run(round.symbols, round.items));
    }
    const rows: BenchmarkRow[] = [];
    for (const lane of lanes) {
      onProgress(`${workload}: finishing row ${rows.length + 1} of ${lanes.length} (${lane.contestant.label})`);
      rows.push(await completeRow(workload, lane, settings));
    }
    return rows;
  } finally {
    for (const runner of runners) runner.close();
  }
}
