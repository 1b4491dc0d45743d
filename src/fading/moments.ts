import { memoized } from "../platform/memoize.js";
import type { Group } from "../scenario/group.js";
import { linesOf } from "./models.js";
import { receivedProfileOf } from "./power.js";

/** The banded receiver asks for them at every symbol. */
const momentsHzOf = memoized((group: Group): [number, number] => {
  const moments: [number, number] = [0, 0];
  for (const [row, share] of receivedProfileOf(group).powers.entries()) {
    for (const { shift, power } of linesOf(group, row)) {
      const square = (shift * group.dopplerHz + group.frequencyOffsetHz) ** 2;
      moments[0] += share * power * square;
      moments[1] += share * power * square * square;
    }
  }
  return moments;
});

/** The second and fourth moments of the Doppler spectrum with its offset, in radians per sample. */
export function dopplerMoments(group: Group, sampleRateHz: number): [number, number] {
  const [second, fourth] = momentsHzOf(group);
  const radiansPerHz = (2 * Math.PI) / sampleRateHz;
  return [second * radiansPerHz ** 2, fourth * radiansPerHz ** 4];
}
