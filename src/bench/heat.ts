import type { Scenario } from "../scenario/types.js";
import { type AccuracyMeter, accuracyMeter } from "./accuracy.js";
import { calibrate, factorWith, type Round, searchUsers, slotLatency, spreadOf, stageMicroseconds } from "./measure.js";
import type { BenchmarkRow, Contestant, Runner, WorkloadName } from "./types.js";
import { type Shape, scenariosOf, shapeOf } from "./workloads.js";

const ROUNDS = 5;

export interface HeatSettings {
  secondsPerRow: number;
  itemSymbols: number | undefined;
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
  meter: AccuracyMeter,
  seconds: number,
): Promise<BenchmarkRow> {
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
  if (workload !== "users" && workload !== "band") {
    const factorOf = (users: number): Promise<number> => factorWith(contestant, scenario, users, seconds / 2);
    row.realTimeUsers = await searchUsers(shape.users, realTimeFactor, factorOf);
  }
  if (contestant.external) return row;
  row.slotLatencyMs = await slotLatency(runner, shape, seconds);
  row.stageMicroseconds = await stageMicroseconds(runner, round);
  row.serDb = await meter(contestant.open);
  return row;
}

/** All rows of one workload. They are set up together and take turns, so that their ratios are fair. */
export async function runHeat(
  workload: WorkloadName,
  contestants: readonly Contestant[],
  { secondsPerRow, itemSymbols, onProgress }: HeatSettings,
): Promise<BenchmarkRow[]> {
  const seconds = secondsPerRow / ROUNDS;
  const lanes: Lane[] = [];
  const runners: Runner[] = [];
  try {
    for (const scenario of scenariosOf(workload)) {
      const shape = shapeOf(scenario);
      onProgress(`${workload}: warming up with ${shape.users} users, band ${scenario.band}`);
      for (const contestant of contestants) {
        const runner = await contestant.open(scenario);
        runners.push(runner);
        const round = await calibrate(runner, shape, seconds, itemSymbols);
        lanes.push({ contestant, scenario, shape, runner, round, rounds: [] });
      }
    }
    for (let turn = 1; turn <= ROUNDS; turn++) {
      onProgress(`${workload}: round ${turn} of ${ROUNDS}`);
      for (const { runner, round, rounds } of lanes) rounds.push(await runner.run(round.symbols, round.items));
    }
    const rows: BenchmarkRow[] = [];
    const meters = new Map<Scenario, AccuracyMeter>();
    for (const lane of lanes) {
      onProgress(`${workload}: finishing row ${rows.length + 1} of ${lanes.length} (${lane.contestant.label})`);
      const meter = meters.get(lane.scenario) ?? (await accuracyMeter(lane.scenario));
      meters.set(lane.scenario, meter);
      rows.push(await completeRow(workload, lane, meter, seconds));
    }
    return rows;
  } finally {
    for (const runner of runners) runner.close();
  }
}
