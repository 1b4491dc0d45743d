import { directCost } from "../envelope.js";
import type { MethodCost } from "./load.js";

/** Each user convolves its own columns and margins with E. It also serves where nothing is convolved. */
export const bandCost: MethodCost = ({ tables, convolving, perUserSums, convolvedPositions }) =>
  perUserSums + (convolving ? directCost(tables.grid, convolvedPositions) : 0);
