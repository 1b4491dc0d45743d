import { totalOf } from "../../../model/clusters/cost.js";
import type { Design } from "../../../model/clusters/types.js";
import type { Load } from "./load.js";

/** With four symbols in the lanes, a multiply-add takes about this much of the time of one in the banded methods. */
const LANES_FACTOR = 0.55;

/** All users share a few FFTs and running sums. The planner has priced each part, in src/model/clusters/cost.ts. */
export function clustersCost(load: Load, design: Design): number {
  return LANES_FACTOR * totalOf(design.cost, load);
}
