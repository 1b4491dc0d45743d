import { fixed, setText } from "../dom";
import type { Constellation } from "../messages";
import type { View } from ".";
import { Chart, colour, type Range, WHOLE_STEPS } from "./chart";

const IQ_RANGE: Range = [-1.5, 1.5];
/** With no noise and no late tap, what is left above this is float32 rounding. */
const MAX_SINR_DB = 80;
const MAX_BARS = 150;

export function usersView(onPick: (user: number) => void): View {
  const chart = new Chart("users-view", "User", "SINR (dB)", { x: { incrs: WHOLE_STEPS, grid: { show: false } } });
  chart.plot.over.onclick = (event) => onPick(Math.round(chart.plot.posToVal(event.offsetX, "x")));
  let held = { revision: -1, min: 0, max: 0 };

  return ({ sinrDb, user, revision }, { layout }) => {
    const sorted = sinrDb.toSorted();
    // The axis only grows within a scenario, so that it does not flicker. A crowd's few outliers sit on its edges.
    const outliers = Math.floor(sorted.length / 200);
    if (held.revision !== revision) held = { revision, min: 0, max: 40 };
    for (const db of sorted.subarray(outliers, sorted.length - outliers)) {
      if (db < held.min) held.min = Math.max(-40, 10 * Math.floor(db / 10));
      if (db > held.max) held.max = Math.min(MAX_SINR_DB, 10 * Math.ceil(db / 10));
    }
    const { min, max } = held;
    const level = (u: number): number => Math.max(min, Math.min(max, sinrDb[u]));
    chart.show({
      x: [-0.6, sinrDb.length - 0.4],
      y: [min, max],
      paint(pen) {
        const [fill, picked] = [colour("early"), colour("late")];
        for (let u = 0; u < sinrDb.length; u++) {
          if (sinrDb.length > MAX_BARS) pen.speck(u, level(u), fill);
          else pen.box([u - 0.4, u + 0.4], [min, level(u)], fill);
        }
        pen.box([user - 0.4, user + 0.4], [min, level(user)], picked);
        if (sinrDb.length > MAX_BARS) pen.dot(user, level(user), picked, 4);
      },
    });
    setText("median-sinr", fixed(sorted[sorted.length >> 1], 1));
    const [start, width] = [layout.starts[user], layout.widths[user]];
    const columns = width > 1 ? `subcarriers ${start} to ${start + width - 1}` : `subcarrier ${start}`;
    setText("users-note", `Click to pick a user. User ${user}: ${fixed(sinrDb[user], 1)} dB on ${columns}.`);
  };
}

function scatter(chartId: string, evmId: string, ink: "early" | "late"): (shown: Constellation) => void {
  const ticks = { splits: () => [-1, 0, 1] };
  const chart = new Chart(chartId, "I", "Q", { square: true, x: ticks, y: ticks });
  return ({ points, evmPercent }) => {
    setText(evmId, fixed(evmPercent, 1));
    chart.show({
      x: IQ_RANGE,
      y: IQ_RANGE,
      paint(pen) {
        const fill = colour(ink);
        pen.context.globalAlpha = 0.6;
        for (let i = 0; i < points.length; i += 2) pen.speck(points[i], points[i + 1], fill);
      },
    });
  };
}

export function constellationView(): View {
  const actual = scatter("points-view", "evm", "late");
  const ideal = scatter("ideal-view", "ideal-evm", "early");
  return (frame, { layout }) => {
    actual(frame.actual);
    ideal(frame.ideal);
    const receiver = layout.txAntennas > 1 ? ", first stream after MMSE" : "";
    setText("points-note", `16-QAM${receiver}, median EVM. Right: what a simulator with no interference claims.`);
  };
}
