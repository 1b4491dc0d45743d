import { type Layout, layoutOf } from "../model/layout.js";
import { symbolRateHz } from "../model/timing.js";
import { resolveScenario } from "../scenario/resolve.js";
import type { Band, Scenario } from "../scenario/types.js";
import type { WorkloadName } from "./types.js";

const HILLY = { profile: "COST259-HTx", dopplerHz: 70 };

export const CELL: Scenario = {
  carrier: "lte-20",
  band: 16,
  snrDb: 20,
  users: [{ count: 100, allocation: "split", ...HILLY }],
};

const WIDE: Scenario = { carrier: "lte-20", band: "full", users: [{ count: 64, allocation: "all", ...HILLY }] };

const CROWD: Scenario = {
  carrier: "nr-100-30",
  direction: "uplink",
  antennas: { tx: 1, rx: 4 },
  band: 8,
  ici: true,
  snrDb: 20,
  users: [{ count: 273, allocation: "split", profile: "TDLC300", dopplerHz: 300 }],
};

/** A workload with another number of users, each as wide as before. Once the carrier is full, they overlap. */
export function withUsers(scenario: Scenario, users: number): Scenario {
  const [group] = scenario.users;
  if (group.allocation === "all") return { ...scenario, users: [{ ...group, count: users }] };
  const { widths } = resolveScenario(scenario);
  const layers = Array.from({ length: Math.ceil(users / widths.length) }, (_, layer) => ({
    ...group,
    count: Math.min(widths.length, users - layer * widths.length),
    allocation: { start: 0, width: widths[0] },
  }));
  return { ...scenario, users: layers };
}

const SWEPT_USERS = [1, 10, 100, 1000];
const SWEPT_BANDS: Band[] = ["none", 0, 4, 16, 64, "full"];

export function scenariosOf(workload: WorkloadName): Scenario[] {
  if (workload === "users") return SWEPT_USERS.map((users) => withUsers(CELL, users));
  if (workload === "band") return SWEPT_BANDS.map((band) => ({ ...CELL, band }));
  return [{ cell: CELL, wide: WIDE, crowd: CROWD }[workload]];
}

export interface Shape extends Layout {
  symbolRateHz: number;
  /** Half a millisecond: a slot of LTE, and of NR at 30 kHz. */
  slotSymbols: number;
}

export function shapeOf(scenario: Scenario): Shape {
  const resolved = resolveScenario(scenario);
  const { carrier } = resolved.channel;
  return { ...layoutOf(resolved), symbolRateHz: symbolRateHz(carrier), slotSymbols: carrier.cyclicPrefix.length };
}

/** Unit QPSK, the same on every run. */
export function randomGrid(floats: number): Float32Array {
  const grid = new Float32Array(floats);
  let state = 1;
  for (let i = 0; i < floats; i++) {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) | 0;
    grid[i] = state < 0 ? -Math.SQRT1_2 : Math.SQRT1_2;
  }
  return grid;
}
