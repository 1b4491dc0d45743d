// A filter's run is a row of periods, each with one scenario.
import { InputError } from "../checks/errors.js";
import type { SnapshotQueue } from "../fading/snapshots.js";
import { lineShapeOf } from "../model/delay-line.js";
import { makePlan, type Plan, type UserChannel } from "../model/plan.js";
import type { Channel } from "../scenario/resolve.js";
import type { Members } from "./history.js";

export interface Period {
  readonly firstSample: number;
  /** `Infinity` until an update ends it. */
  endSample: number;
  readonly plan: Plan<Channel>;
  readonly users: Members;
  readonly gains?: SnapshotQueue;
  /** It holds only the echoes of uplink users who have left, and adds to the others. */
  readonly isEcho?: boolean;
}

const BASE_STATION: Members = [{}];

export const sendersOf = ({ plan, users }: Period): Members =>
  plan.channel.direction === "uplink" ? users : BASE_STATION;
export const receiversOf = ({ plan, users }: Period): Members =>
  plan.channel.direction === "uplink" ? BASE_STATION : users;

export const gainFloatsOf = ({ users, rxAntennas, txAntennas, maxTaps }: Channel): number =>
  2 * users * rxAntennas * txAntennas * maxTaps;

export function firstPeriod(channel: Channel, firstSample: number): Period {
  const plan = makePlan(channel);
  return { firstSample, endSample: Infinity, plan, users: plan.userChannels.map(() => ({})) };
}

function checkSameLine({ plan: { channel: now }, gains }: Period, next: Channel): void {
  const fixed: [string, unknown, unknown][] = [
    ["direction", now.direction, next.direction],
    ["antennas.tx", now.txAntennas, next.txAntennas],
    ["antennas.rx", now.rxAntennas, next.rxAntennas],
    ["sampleRateHz", now.sampleRateHz, next.sampleRateHz],
  ];
  for (const [field, value, changed] of fixed) {
    if (value === changed) continue;
    throw new InputError(
      `an update cannot change it from ${value} to ${changed}. Create a new filter.`,
      field.split("."),
    );
  }
  if (!gains || (now.users === next.users && now.maxTaps === next.maxTaps)) return;
  throw new InputError(
    `${next.users} with ${next.maxTaps} taps do not fit the supplied gains, which have ${now.users} with ${now.maxTaps}. Keep that shape, or create a new filter.`,
    ["users"],
  );
}

const nameOf = ({ group, index }: UserChannel): string => `${index} ${group.id}`;

/** The echoes that uplink users leave behind them. With supplied gains they have none. */
function echoOf(last: Period, staying: Members, firstSample: number): Period[] {
  const { channel, userChannels } = last.plan;
  const stays = new Set(staying);
  const hasLeft = (_: unknown, user: number): boolean => !stays.has(last.users[user]);
  const users = last.users.filter(hasLeft);
  if (channel.direction === "downlink" || last.gains || users.length === 0) return [];
  const plan = {
    channel: { ...channel, users: users.length, snrDb: undefined },
    userChannels: userChannels.filter(hasLeft),
  };
  return [{ firstSample, endSample: firstSample + lineShapeOf(channel).before, plan, users, isEcho: true }];
}

/** The periods that an update starts. The last is the new scenario's. Phases carry on, and so do users with the same id. */
export function periodsAfter(last: Period, channel: Channel, firstSample: number): Period[] {
  checkSameLine(last, channel);
  const plan = makePlan(channel, { plan: last.plan, sample: firstSample });
  const known = new Map(last.plan.userChannels.map((user, i) => [nameOf(user), last.users[i]]));
  const found = plan.userChannels.map((user) => known.get(nameOf(user)) ?? {});
  const isSame = found.length === last.users.length && found.every((user, i) => user === last.users[i]);
  const users = isSame ? last.users : found;
  return [...echoOf(last, users, firstSample), { firstSample, endSample: Infinity, plan, users, gains: last.gains }];
}
