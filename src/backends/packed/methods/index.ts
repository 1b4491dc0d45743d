import { type AccuracyPlan, type GainSource, planAccuracy } from "../../../model/clusters/planner.js";
import type { Design } from "../../../model/clusters/types.js";
import type { Plan } from "../../../model/plan.js";
import type { BandedMethod, MethodName } from "../../types.js";
import { bandCost } from "./band.js";
import { clustersCost } from "./clusters.js";
import { fftCost } from "./fft.js";
import type { Load, MethodCost } from "./load.js";
import { tapsCost } from "./taps.js";

/** On a tie, the earlier wins. */
const COSTS: Record<BandedMethod, MethodCost> = { band: bandCost, fft: fftCost, taps: tapsCost };
/** Errors within this factor of each other count as equal, where neither reaches the target. */
const LIKE_ERROR = 1.25;

export interface Choice {
  readonly method: MethodName;
  readonly cost: number;
  /** Of the cluster method. */
  readonly design?: Design;
  /** By delay set, over the received power. Empty where the method gives just what the band asks for. */
  readonly errors: readonly number[];
}

const worstOf = ({ errors }: Choice): number => errors.reduce((most, error) => Math.max(most, error), 0);

/** Band `full` has nothing to gain from clusters unless something is convolved. */
function accuracyPlanOf(
  plan: Plan,
  load: Load,
  widths: readonly number[],
  source: GainSource,
): AccuracyPlan | undefined {
  const { accuracyDb, band, carrier } = plan.channel;
  const full = band === Math.floor(carrier.fftSize / 2) && load.convolving;
  return accuracyDb !== undefined || full ? planAccuracy(plan, widths, source) : undefined;
}

/** The cheapest method that is accurate enough, or else the most accurate. A preferred one is taken if it is as good. */
export function chooseMethod(
  plan: Plan,
  load: Load,
  widths: readonly number[],
  source: GainSource,
  preferred?: MethodName,
): Choice {
  const { design, targetError = 0, bandedErrors = [] } = accuracyPlanOf(plan, load, widths, source) ?? {};
  const errors = plan.channel.accuracyDb === undefined ? [] : bandedErrors;
  const choices: Choice[] = (Object.keys(COSTS) as BandedMethod[]).map((method) => ({
    method,
    cost: COSTS[method](load),
    errors,
  }));
  if (design) choices.push({ method: "clusters", cost: clustersCost(load, design), design, errors: design.errors });
  const allowed = Math.max(targetError, LIKE_ERROR * Math.min(...choices.map(worstOf)));
  const reaching = choices.filter((choice) => choice.cost < Infinity && worstOf(choice) <= targetError);
  const serving =
    reaching.length > 0 ? reaching : choices.filter((choice) => choice.cost < Infinity && worstOf(choice) <= allowed);
  return (
    serving.find(({ method }) => method === preferred) ??
    serving.reduce((best, next) => (next.cost < best.cost ? next : best))
  );
}
