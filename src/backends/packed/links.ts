import { seedKey } from "../../dsp/random.js";
import { type Clock, clockKey } from "../../fading/clock.js";
import {
  DELAY_SET_WORDS,
  type LinksRecord,
  USER_CHANNEL_WORDS,
  type UserChannelRecord,
  writeDelaySet,
  writeUserChannel,
} from "../../generated/records.js";
import type { Plan, UserChannel } from "../../model/plan.js";
import { type Channel, noiseVariance } from "../../scenario/resolve.js";
import { FadingPacker } from "./fading.js";
import type { Words } from "./words.js";

/** The delays that some users share. */
export interface DelaySet {
  readonly index: number;
  readonly firstDelay: number;
  readonly taps: number;
  /** Ascending. */
  readonly delaysSamples: readonly number[];
}

/** Where the fading tables are, and how taps and users were arranged in them. */
export interface PackedLinks {
  readonly record: Omit<LinksRecord, "delaysAt">;
  readonly delaySets: readonly DelaySet[];
  readonly clocks: readonly Clock[];
  /** By user channel: its delay set, and the profile row of each sorted tap. */
  readonly userChannels: readonly { delaySet: DelaySet; rows: readonly number[] }[];
  /** Whether any user's antennas are correlated. */
  readonly mixed: boolean;
  /** The shape of the caller's gains. */
  readonly users: number;
  readonly maxTaps: number;
}

/** Numbers things in the order in which their keys first appear. */
function numbering<Item>(): { items: Item[]; indexOf(key: string, make: (index: number) => Item): number } {
  const indices = new Map<string, number>();
  const items: Item[] = [];
  const indexOf = (key: string, make: (index: number) => Item): number => {
    if (!indices.has(key)) indices.set(key, items.push(make(items.length)) - 1);
    return indices.get(key) as number;
  };
  return { items, indexOf };
}

export function packLinks(words: Words, { channel, userChannels }: Plan<Channel>): PackedLinks {
  const delaySets = numbering<DelaySet>();
  const clocks = numbering<Clock>();
  const fading = new FadingPacker(words, channel);
  let delays = 0;

  const packGroup = ({
    group,
    clock,
  }: UserChannel): { delaySet: DelaySet; rows: number[]; record: UserChannelRecord } => {
    const written = group.profile.delaysSamples;
    const rows = written.map((_, row) => row).sort((a, b) => written[a] - written[b]);
    const delaysSamples = rows.map((row) => written[row]);
    const taps = rows.length;
    const delaySetIndex = delaySets.indexOf(delaysSamples.join(), (index) => {
      delays += taps;
      return { index, firstDelay: delays - taps, taps, delaysSamples };
    });
    const delaySet = delaySets.items[delaySetIndex];
    const { tapsAt, spectrumAt } = fading.addTaps(group, rows);
    const record = {
      key0: 0,
      key1: 0,
      clock: clocks.indexOf(clockKey(clock), () => clock),
      tapsAt,
      spectrumAt,
      tonesAt: 0,
      taps,
      delaySet: delaySetIndex,
      firstDelay: delaySet.firstDelay,
      noiseDeviation: Math.sqrt(noiseVariance(group.snrDb, channel.signalPower)),
      outerAt: words.addFloats(group.mixing?.outer.values ?? []),
      outerSize: group.mixing?.outer.size ?? 0,
      innerAt: words.addFloats(group.mixing?.inner.values ?? []),
      innerSize: group.mixing?.inner.size ?? 0,
    };
    return { delaySet, rows, record };
  };

  const userChannelsAt = words.reserve(userChannels.length * USER_CHANNEL_WORDS);
  const packed: ReturnType<typeof packGroup>[] = [];
  for (const [i, userChannel] of userChannels.entries()) {
    packed.push(userChannel.group === userChannels[i - 1]?.group ? packed[i - 1] : packGroup(userChannel));
    const { record, rows } = packed[i];
    [record.key0, record.key1] = userChannel.key;
    record.tonesAt = fading.addTones(userChannel, rows);
    writeUserChannel(words, userChannelsAt + i * USER_CHANNEL_WORDS, record);
  }

  const [noiseKey0, noiseKey1] = seedKey(channel.seed);
  const record = {
    uplink: Number(channel.direction === "uplink"),
    txAntennas: channel.txAntennas,
    rxAntennas: channel.rxAntennas,
    tapStride: 4 * Math.ceil(delaySets.items.reduce((most, { taps }) => Math.max(most, taps), 1) / 4),
    userChannels: userChannels.length,
    userChannelsAt,
    delaySets: delaySets.items.length,
    delaySetsAt: words.addRecords(delaySets.items, DELAY_SET_WORDS, writeDelaySet),
    delays,
    clocks: clocks.items.length,
    noiseKey0,
    noiseKey1,
    noiseDeviation: Math.sqrt(noiseVariance(channel.snrDb, channel.signalPower)),
  };
  const mixed = userChannels.some(({ group }) => group.mixing);
  return {
    record,
    delaySets: delaySets.items,
    clocks: clocks.items,
    userChannels: packed,
    mixed,
    users: channel.users,
    maxTaps: channel.maxTaps,
  };
}
