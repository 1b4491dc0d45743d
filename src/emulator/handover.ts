import type { Batch, Placement, Tails } from "../backends/types.js";
import type { Plan, UserChannel } from "../model/plan.js";
import { memoized } from "../platform/memoize.js";

/** The last symbol submitted, and the users who sent it. */
export interface LastSymbol {
  readonly plan: Plan;
  readonly placement: Placement;
  readonly values: Float32Array;
}

const nameOf = ({ group, index }: UserChannel): string => `${index} ${group.id}`;
const positionsOf = memoized(
  ({ userChannels }: Plan) => new Map(userChannels.map((userChannel, i) => [nameOf(userChannel), i])),
);

/** By user channel: whether any tap outlasts a prefix. The others leave nothing behind. */
const echoesOf = memoized(({ channel, userChannels }: Plan): boolean[] => {
  const shortestPrefix = Math.min(...channel.carrier.cyclicPrefix);
  return userChannels.map(({ group }) => group.profile.delaysSamples.some((delay) => delay > shortestPrefix));
});

/**
 * What precedes the next symbol, after any update. In the uplink, a user who keeps its columns keeps its previous
 * symbol. One who has moved or left has silence there, and its last symbol goes on as a tail on the old columns.
 */
export function handOver(
  last: LastSymbol | undefined,
  plan: Plan,
  placement: Placement,
): Pick<Batch, "plan" | "previous" | "tails"> {
  const { direction, txAntennas, carrier } = plan.channel;
  const columns = direction === "uplink" ? placement.packedColumns : carrier.subcarriers;
  if (last && (direction === "downlink" || (last.plan === plan && last.placement === placement))) {
    return { plan, previous: last.values, tails: undefined };
  }
  const previous = new Float32Array(2 * txAntennas * columns);
  if (!last) return { plan, previous, tails: undefined };

  const offsets = [0];
  for (const width of placement.widths) offsets.push(offsets[offsets.length - 1] + width);
  const { starts, widths, packedColumns } = last.placement;
  const [echoes, echoed] = [echoesOf(plan), echoesOf(last.plan)];
  const departed: UserChannel[] = [];
  const users: Tails["users"][number][] = [];
  for (let user = 0, offset = 0; user < starts.length; offset += widths[user++]) {
    const [start, width] = [starts[user], widths[user]];
    const userChannel = last.plan === plan ? user : positionsOf(plan).get(nameOf(last.plan.userChannels[user]));
    if (userChannel === undefined) {
      if (echoed[user])
        users.push({
          userChannel: plan.userChannels.length + departed.push(last.plan.userChannels[user]) - 1,
          start,
          width,
          offset,
        });
    } else if (placement.starts[userChannel] === start && placement.widths[userChannel] === width) {
      for (let tx = 0; tx < txAntennas; tx++) {
        const from = 2 * (tx * packedColumns + offset);
        previous.set(last.values.subarray(from, from + 2 * width), 2 * (tx * columns + offsets[userChannel]));
      }
    } else if (echoes[userChannel]) {
      users.push({ userChannel, start, width, offset });
    }
  }
  return {
    plan: departed.length > 0 ? { channel: plan.channel, userChannels: [...plan.userChannels, ...departed] } : plan,
    previous,
    tails: users.length > 0 ? { values: last.values, columns: packedColumns, users } : undefined,
  };
}
