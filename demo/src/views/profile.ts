import { fixed, setText } from "../dom";
import { groupOf } from "../messages";
import type { View } from ".";
import { Chart, colour } from "./chart";

const [FLOOR_DB, TOP_DB] = [-40, 10];

export function profileView(): View {
  const chart = new Chart("profile-view", "Delay (µs)", "Power (dB)");
  return ({ user, tapPowersDb }, cell) => {
    const { delaysSamples, powers } = cell.groups[groupOf(cell, user)];
    const microseconds = (samples: number): number => (1e6 * samples) / cell.sampleRateHz;
    const prefixUs = microseconds(cell.prefixSamples);
    const endUs = 1.08 * microseconds(Math.max(...delaysSamples, cell.prefixSamples, 1));
    const isLate = (tap: number): boolean => delaysSamples[tap] > cell.prefixSamples;
    const latePower = powers.reduce((sum, power, tap) => sum + (isLate(tap) ? power : 0), 0);
    setText("late-power", fixed(100 * latePower, 1));
    // biome-ignore format: points
    chart.show({
      x: [-0.02 * endUs, endUs],
      y: [FLOOR_DB, TOP_DB],
      paint(pen) {
        pen.box([0, prefixUs], [FLOOR_DB, TOP_DB], colour("shade"));
        pen.line([[prefixUs, FLOOR_DB], [prefixUs, TOP_DB]], colour("text"), 1, [4, 3]);
        pen.label("end of the cyclic prefix", prefixUs, TOP_DB, colour("text"), prefixUs > endUs / 2 ? "right" : "left");
        for (const [tap, power] of powers.entries()) {
          const [delayUs, ink] = [microseconds(delaysSamples[tap]), colour(isLate(tap) ? "late" : "early")];
          pen.line([[delayUs, FLOOR_DB], [delayUs, 10 * Math.log10(power)]], ink, 1.5);
          pen.dot(delayUs, tapPowersDb[tap], ink, 2.2);
        }
      },
    });
  };
}
