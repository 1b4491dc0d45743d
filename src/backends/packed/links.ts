import { seedKey } from "../../dsp/random.js";
import { type Clock, offsetTurnsAt, segmentsAt, segmentsPerSample } from "../../fading/clock.js";
import { ARRIVALS, specularStep } from "../../fading/sinusoids.js";
import {
  ARRIVAL_WORDS,
  FAMILY_WORDS,
  FIXED_TAP,
  type LinksRecord,
  MEMBER_WORDS,
  type MemberRecord,
  RAYLEIGH_TAP,
  SINUSOIDS,
  SPECULAR_TAP,
  TAP_WORDS,
  type TapRecord,
  TICK_WORDS,
  writeArrival,
  writeFamily,
  writeMember,
  writeTap,
  writeTick,
} from "../../generated/records.js";
import type { Member, Plan } from "../../model/plan.js";
import type { Group } from "../../scenario/group.js";
import { type Channel, noiseVariance } from "../../scenario/resolve.js";
import type { Words } from "./words.js";

export interface Family {
  readonly index: number;
  readonly firstDelay: number;
  readonly taps: number;
  /** Ascending. */
  readonly delaysSamples: readonly number[];
}

/** Where the fading tables are, and how taps and users were arranged in them. */
export interface PackedLinks {
  readonly record: Omit<LinksRecord, "delaysAt">;
  readonly families: readonly Family[];
  readonly clocks: readonly Clock[];
  /** By member: its family, and the profile row of each sorted tap. */
  readonly members: readonly { family: Family; rows: readonly number[] }[];
  /** Whether any user's antennas are correlated. */
  readonly mixed: boolean;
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

function tapRecord({ profile, gainDb }: Group, row: number): TapRecord {
  const amplitude = Math.sqrt(profile.powers[row]) * 10 ** (gainDb / 20);
  if (profile.fixed) return { amplitude, row, kind: FIXED_TAP, toneStep: 0 };
  if (profile.specular?.row === row) {
    return { amplitude, row, kind: SPECULAR_TAP, toneStep: specularStep(profile.specular.dopplerFraction) };
  }
  return { amplitude: amplitude / Math.sqrt(SINUSOIDS), row, kind: RAYLEIGH_TAP, toneStep: 0 };
}

export function packLinks(words: Words, { channel, members }: Plan<Channel>): PackedLinks {
  const families = numbering<Family>();
  const clocks = numbering<Clock>();
  let delays = 0;

  const packGroup = ({ group, clock }: Member): { family: Family; rows: number[]; record: MemberRecord } => {
    const written = group.profile.delaysSamples;
    const rows = written.map((_, row) => row).sort((a, b) => written[a] - written[b]);
    const delaysSamples = rows.map((row) => written[row]);
    const taps = rows.length;
    const familyIndex = families.indexOf(delaysSamples.join(), (index) => {
      delays += taps;
      return { index, firstDelay: delays - taps, taps, delaysSamples };
    });
    const family = families.items[familyIndex];
    const record = {
      key0: 0,
      key1: 0,
      clock: clocks.indexOf(Object.values(clock).join(), () => clock),
      tapsAt: words.addRecords(
        rows.map((row) => tapRecord(group, row)),
        TAP_WORDS,
        writeTap,
      ),
      taps,
      family: familyIndex,
      firstDelay: family.firstDelay,
      noiseDeviation: Math.sqrt(noiseVariance(group.snrDb, channel.signalPower)),
      outerAt: words.addFloats(group.mixing?.outer.values ?? []),
      outerSize: group.mixing?.outer.size ?? 0,
      innerAt: words.addFloats(group.mixing?.inner.values ?? []),
      innerSize: group.mixing?.inner.size ?? 0,
    };
    return { family, rows, record };
  };

  const membersAt = words.reserve(members.length * MEMBER_WORDS);
  const packed: ReturnType<typeof packGroup>[] = [];
  for (const [i, member] of members.entries()) {
    packed.push(member.group === members[i - 1]?.group ? packed[i - 1] : packGroup(member));
    writeMember(words, membersAt + i * MEMBER_WORDS, { ...packed[i].record, key0: member.key[0], key1: member.key[1] });
  }

  const [noiseKey0, noiseKey1] = seedKey(channel.seed);
  const record = {
    uplink: Number(channel.direction === "uplink"),
    txAntennas: channel.txAntennas,
    rxAntennas: channel.rxAntennas,
    tapStride: 4 * Math.ceil(families.items.reduce((most, { taps }) => Math.max(most, taps), 1) / 4),
    members: members.length,
    membersAt,
    families: families.items.length,
    familiesAt: words.addRecords(families.items, FAMILY_WORDS, writeFamily),
    delays,
    clocks: clocks.items.length,
    arrivalsAt: words.addRecords(ARRIVALS, ARRIVAL_WORDS, writeArrival),
    noiseKey0,
    noiseKey1,
    noiseDeviation: Math.sqrt(noiseVariance(channel.snrDb, channel.signalPower)),
  };
  const mixed = members.some(({ group }) => group.mixing);
  return { record, families: families.items, clocks: clocks.items, members: packed, mixed };
}

/** Appends every clock's reading at a sample. Time is reduced here, in float64, so that kernels see only small numbers. */
export function addTicks(words: Words, clocks: readonly Clock[], sample: number): void {
  let at = words.reserve(clocks.length * TICK_WORDS);
  for (const clock of clocks) {
    const segments = segmentsAt(clock, sample);
    const segment = Math.round(segments);
    const angle = 2 * Math.PI * offsetTurnsAt(clock, sample);
    writeTick(words, at, {
      segment,
      fraction: segments - segment,
      segmentsPerSample: segmentsPerSample(clock),
      rotationRe: Math.cos(angle),
      rotationIm: Math.sin(angle),
      radiansPerSample: (2 * Math.PI * clock.offsetHz) / clock.sampleRateHz,
    });
    at += TICK_WORDS;
  }
}
