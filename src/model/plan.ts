import { groupKey, type Key, userKey } from "../dsp/random.js";
import { type Clock, retune, startClock } from "../fading/clock.js";
import type { Group } from "../scenario/group.js";
import type { Channel, GridChannel } from "../scenario/resolve.js";

/** One user's fading process. */
export interface UserChannel {
  readonly group: Group;
  readonly index: number;
  readonly key: Key;
  readonly clock: Clock;
}

/** All that a backend needs to know of the channel. It never changes; an update makes a new one. */
export interface Plan<Kind extends Channel = GridChannel> {
  readonly channel: Kind;
  /** The scenario's users in order. On the symbol after an uplink update, users who have just left follow them. */
  readonly userChannels: readonly UserChannel[];
}

/** `carried` continues the phases of a running plan from a sample on. */
export function makePlan<Kind extends Channel>(
  channel: Kind,
  carried?: { plan: Plan<Kind>; sample: number },
): Plan<Kind> {
  const running = new Map(carried?.plan.userChannels.map(({ group, clock }) => [group.id, clock]));
  const userChannels = channel.groups.flatMap((group) => {
    const before = running.get(group.id);
    const clock = before && carried ? retune(before, group, carried.sample) : startClock(group, channel.sampleRateHz);
    const key = groupKey(channel.seed, group.id);
    return Array.from({ length: group.count }, (_, index) => ({ group, index, key: userKey(key, index), clock }));
  });
  return { channel, userChannels };
}
