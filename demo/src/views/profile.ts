import { fixed, setText } from "../dom";
import { groupOf } from "../messages";
import type { View } from ".";
import { Chart, colour } from "./chart";

const [FLOOR_DB, TOP_DB] = [-40, 10];

export function profileView(): View {
  const chart = new Chart("profile-view", "Delay (µs)", "Power (dB)");
  return ({ user, tapPowersDb }, cell) => {
    const { taps, latePower } = cell.groups[groupOf(cell, user)];
    const prefixUs = (1e6 * cell.prefixSamples) / cell.carrier.sampleRateHz;
    const endUs = 1.08 * Math.max(...taps.map((tap) => tap.delayNs / 1000), prefixUs, 0.1);
    setText("late-power", fixed(100 * latePower, 1));
    // biome-ignore format: points
    chart.show({
      x: [-0.02 * endUs, endUs],
      y: [FLOOR_DB, TOP_DB],
      paint(pen) {
        pen.box([0, prefixUs], [FLOOR_DB, TOP_DB], colour("shade"));
        pen.line([[prefixUs, FLOOR_DB], [prefixUs, TOP_DB]], colour("text"), 1, [4, 3]);
        pen.label("end of the cyclic prefix", prefixUs, TOP_DB, colour("text"), prefixUs > endUs / 2 ? "right" : "left");
        for (const [tap, { delayNs, powerDb, excessSamples }] of taps.entries()) {
          const [delayUs, ink] = [delayNs / 1000, colour(excessSamples > 0 ? "late" : "early")];
          pen.line([[delayUs, FLOOR_DB], [delayUs, powerDb]], ink, 1.5);
          pen.dot(delayUs, tapPowersDb[tap], ink, 2.2);
        }
      },
    });
  };
}
