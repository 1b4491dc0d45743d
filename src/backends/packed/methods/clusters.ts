import { totalOf } from "../../../model/clusters/cost.js";
import type { Design } from "../../../model/clusters/types.js";
import type { Load } from "./load.js";

/** All users share a few FFTs and running sums. The planner has priced each part, in src/model/clusters/cost.ts. */
export function clustersCost(load: Load, design: Design): number {
  return totalOf(design.cost, load);
}
