import { fixed, setText } from "../dom";
import type { Constellation } from "../messages";
import type { View } from ".";
import { Chart, colour, type Pen, type Range, WHOLE_STEPS } from "./chart";

const IQ_RANGE: Range = [-1.5, 1.5];
/** With no noise and no late tap, what is left above this is float32 rounding. */
const MAX_SINR_DB = 80;

export function usersView(onPick: (user: number) => void): View {
  const chart = new Chart("users-view", "User", "SINR (dB)", { x: { incrs: WHOLE_STEPS, grid: { show: false } } });
  chart.plot.over.onclick = (event) => onPick(Math.round(chart.plot.posToVal(event.offsetX, "x")));
  let held = { revision: -1, min: 0, max: 0 };

  return ({ sinrDb, user, revision }, { layout }) => {
    // The axis only grows within a scenario, so that it does not flicker.
    if (held.revision !== revision) held = { revision, min: 0, max: 40 };
    for (const db of sinrDb) {
      if (db < held.min) held.min = Math.max(-40, 10 * Math.floor(db / 10));
      if (db > held.max) held.max = Math.min(MAX_SINR_DB, 10 * Math.ceil(db / 10));
    }
    const { min, max } = held;
    const half = sinrDb.length > 150 ? 0.5 : 0.4;
    const bar = (pen: Pen, u: number, fill: string): void =>
      pen.box([u - half, u + half], [min, Math.min(max, sinrDb[u])], fill);
    chart.show({
      x: [-0.6, sinrDb.length - 0.4],
      y: [min, max],
      paint(pen) {
        const fill = colour("early");
        for (let u = 0; u < sinrDb.length; u++) bar(pen, u, fill);
        bar(pen, user, colour("late"));
        if (sinrDb.length > 50) pen.dot(user, Math.min(max, sinrDb[user]), colour("late"), 4);
      },
    });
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
        const size = 2 * pen.ratio;
        Object.assign(pen.context, { fillStyle: colour(ink), globalAlpha: 0.6 });
        for (let i = 0; i < points.length; i += 2) {
          pen.context.fillRect(pen.x(points[i]) - size / 2, pen.y(points[i + 1]) - size / 2, size, size);
        }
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
    const receiver = layout.txAntennas > 1 ? "first stream after MMSE" : "one tap";
    setText("points-note", `16-QAM, ${receiver}, median EVM. Right: what a simulator with no interference claims.`);
  };
}
