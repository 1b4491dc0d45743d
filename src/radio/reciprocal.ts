// An uplink with the downlink's fading, transposed, as in TDD.
import { InputError } from "../checks/errors.js";
import type { Group } from "../scenario/group.js";
import { type Channel, resolveTimeChannel } from "../scenario/resolve.js";
import type { Scenario } from "../scenario/types.js";

/** What the fading does not depend on. */
const OWN = { gainDb: 0, snrDb: 0, frequencyOffsetHz: 0 };

const fadingOf = (group: Group): string =>
  JSON.stringify({
    ...group,
    ...OWN,
    mixing: 0,
    geometry: { ...group.geometry, baseTransmits: 0 },
    profile: { ...group.profile, delaysSamples: 0, written: 0 },
  });

/** The uplink's own users may differ in gain, delay and frequency offset. Without any, it takes the downlink's. */
export function reciprocalOf(written: Partial<Scenario>, downlinkScenario: Scenario, downlink: Channel): Channel {
  const { seed, sampleRateHz, txAntennas, rxAntennas } = downlink;
  if ((written.seed ?? seed) !== seed) {
    throw new InputError(
      `${written.seed} is not the downlink's ${seed}, whose fading a reciprocal uplink has. Remove it.`,
      ["seed"],
    );
  }
  const shared = { ...downlinkScenario, snrDb: undefined, signalPower: undefined };
  const users = downlinkScenario.users.map((group) => ({ ...group, snrDb: undefined, correlation: undefined }));
  const uplink = { ...shared, antennas: { tx: rxAntennas, rx: txAntennas }, users, ...written, direction: "uplink" };
  const own = resolveTimeChannel(uplink, { sampleRateHz });
  const odd = own.groups.findIndex(
    (group, i) => i >= downlink.groups.length || fadingOf(group) !== fadingOf(downlink.groups[i]),
  );
  if (odd >= 0) {
    throw new InputError(
      "fades otherwise than in the downlink, which reciprocal rules out. Change only gainDb, delayNs and frequencyOffsetHz, or leave users out.",
      ["users", odd],
    );
  }
  const groups = own.groups.map(({ gainDb, frequencyOffsetHz, profile, snrDb }, i) => ({
    ...downlink.groups[i],
    gainDb,
    frequencyOffsetHz,
    profile,
    snrDb,
  }));
  return { ...own, groups, transposed: true };
}
