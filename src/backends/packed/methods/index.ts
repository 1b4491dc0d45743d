import type { MethodName } from "../../types.js";
import { bandCost } from "./band.js";
import { fftCost } from "./fft.js";
import type { Load, MethodCost } from "./load.js";
import { tapsCost } from "./taps.js";

/** On a tie, the earlier wins. */
const COSTS: Record<MethodName, MethodCost> = { band: bandCost, fft: fftCost, taps: tapsCost };

/** The cheapest method, or the preferred one where it can serve. */
export function chooseMethod(load: Load, preferred?: MethodName): { method: MethodName; cost: number } {
  const priced = (Object.keys(COSTS) as MethodName[]).map((method) => ({ method, cost: COSTS[method](load) }));
  return (
    priced.find(({ method, cost }) => method === preferred && cost < Infinity) ??
    priced.reduce((best, next) => (next.cost < best.cost ? next : best))
  );
}
