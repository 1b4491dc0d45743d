// Plans a channel for an accuracy. The result depends on the users' columns only through their rough number, so a
// new allocation seldom changes it.
import { memoized, recentlyMade } from "../../platform/memoize.js";
import type { Group } from "../../scenario/group.js";
import type { Plan } from "../plan.js";
import { ROUNDING_ERROR } from "./choose.js";
import { type DemandContext, demandsOf, largestShift } from "./demand.js";
import { EdgeSizer } from "./edges.js";
import { designFor } from "./search.js";
import type { Design, GainForm, Goal, SetDemand } from "./types.js";

/** Two runs that each keep this margin differ by less than the accuracy, and so do single draws of the fading. */
const MARGIN_DB = 3;
/** The cluster method stands in for band `full` at this accuracy. */
export const FULL_BAND_DB = 100;
/** Below this Doppler, in subcarrier spacings, a user's width makes no difference to the power that it keeps. */
const WIDTH_MATTERS = 0.1;
const KEPT_PLANS = 16;

export type GainSource = "generated" | "supplied" | "supplied with slopes";

export interface AccuracyPlan {
  /** The error's power to stay under, over the received power. */
  readonly targetError: number;
  readonly design: Design | undefined;
  /** By delay set: the error of the banded methods, at band `full` with `ici`. */
  readonly bandedErrors: readonly number[];
}

/** The error of straight-line gains: the orders past the first, and the change of a late tap's gain as it interferes. */
function bandedError({ carrier, anyPowers, form }: Goal, { delaysSamples, taps }: SetDemand): number {
  const sizer = new EdgeSizer(carrier, false);
  const errors = taps.map((tap, i) => {
    const curvature = form === "tones" ? (tap.gain[2] * carrier.fftSize ** 4) / 320 : 0;
    return curvature + sizer.sizeOf("echo", delaysSamples[i], 0, tap).errors[1] + ROUNDING_ERROR * tap.gain[0];
  });
  return errors.reduce((total, error) => (anyPowers ? Math.max(total, error) : total + error));
}

function formOf({ accuracyDb, ici }: Plan["channel"], source: GainSource): GainForm {
  if (source === "supplied") return "held";
  if (accuracyDb === undefined) return ici ? "ici" : "held";
  return source === "generated" ? "tones" : "sloped";
}

const groupsOf = memoized(({ userChannels }: Plan): Group[] => [...new Set(userChannels.map(({ group }) => group))]);

/** The scenario's groups that a plan leaves out, as when a GPU runs its users in halves. */
function othersOf(plan: Plan): Group[] {
  const own = new Set(groupsOf(plan));
  return plan.channel.groups.filter((group) => !own.has(group));
}

/** All that a design depends on in the channel, so that updates which leave it alone plan nothing. */
const signatureOf = memoized((plan: Plan): string => {
  const { carrier, direction, txAntennas, rxAntennas, accuracyDb } = plan.channel;
  const groups = [groupsOf(plan), othersOf(plan)].map((list) =>
    list.map(({ id: _, snrDb: __, mixing: ___, ...rest }) => rest),
  );
  return JSON.stringify([carrier, direction, txAntennas, rxAntennas, accuracyDb, groups]);
});

const recent = recentlyMade<AccuracyPlan>(KEPT_PLANS);
const byPlan = memoized((_: Plan) => new Map<string, AccuracyPlan>());

function planAfresh(plan: Plan, context: DemandContext, columns: number): AccuracyPlan {
  const { txAntennas, rxAntennas, accuracyDb = FULL_BAND_DB } = plan.channel;
  const pairs = txAntennas * rxAntennas;
  const goal: Goal = {
    ...context,
    targetError: 10 ** (-(accuracyDb + MARGIN_DB) / 10),
    sets: demandsOf(groupsOf(plan), othersOf(plan), context),
    links: pairs * plan.userChannels.length,
    linkColumns: pairs * columns,
    baseAntennas: context.uplink ? rxAntennas : txAntennas,
    userAntennas: context.uplink ? txAntennas : rxAntennas,
  };
  return {
    targetError: goal.targetError,
    design: designFor(goal),
    bandedErrors: goal.sets.map((set) => bandedError(goal, set)),
  };
}

/** For `accuracyDb`, or for band `full` where that is not set. */
export function planAccuracy(plan: Plan, widths: readonly number[], source: GainSource): AccuracyPlan {
  const { carrier, direction } = plan.channel;
  const form = formOf(plan.channel, source);
  const anyPowers = source !== "generated";
  const fast = form === "tones" && groupsOf(plan).some((group) => largestShift(group, carrier) > WIDTH_MATTERS);
  const narrowest = fast
    ? 2 ** Math.floor(Math.log2(widths.reduce((least, width) => Math.min(least, width), carrier.subcarriers)))
    : 1;
  const carriers =
    Math.max(
      1,
      widths.reduce((sum, width) => sum + width, 0),
    ) / carrier.subcarriers;
  const columns = carrier.subcarriers * 4 ** Math.max(-1, Math.round(Math.log2(carriers) / 2));
  const key = `${form} ${anyPowers} ${narrowest} ${columns}`;
  const known = byPlan(plan).get(key);
  if (known) return known;

  const fullKey = `${key} ${signatureOf(plan)}`;
  const context = { carrier, uplink: direction === "uplink", form, anyPowers, narrowest };
  const made = recent(fullKey, () => planAfresh(plan, context, columns));
  byPlan(plan).set(key, made);
  return made;
}
