import type uPlot from "uplot";
import { fixed, setText } from "../dom";
import type { View } from ".";
import { Chart, colour, type Range, WHOLE_STEPS } from "./chart";

const IQ_RANGE: Range = [-1.5, 1.5];
/** With no noise and no late tap, what is left above this is float32 rounding. */
const MAX_SINR_DB = 80;
const MAX_BARS = 150;

/** A figure for each user. A click picks one. */
export function userChart(id: string, label: string, onPick: (user: number) => void, y?: uPlot.Axis): Chart {
  const chart = new Chart(id, "User", label, { x: { incrs: WHOLE_STEPS, grid: { show: false } }, y });
  chart.plot.over.onclick = (event) => onPick(Math.round(chart.plot.posToVal(event.offsetX, "x")));
  return chart;
}

export function usersView(onPick: (user: number) => void): View {
  const chart = userChart("users-view", "SINR (dB)", onPick);
  let held = { revision: -1, min: 0, max: 0 };

  return ({ sinrDb: measuredDb, user, revision }, { layout, scenario, accuracyDb = MAX_SINR_DB }) => {
    // Without noise, what lies above the accuracy is the emulator's own error.
    const ceilingDb = scenario.snrDb === undefined ? Math.min(accuracyDb, MAX_SINR_DB) : MAX_SINR_DB;
    const sinrDb = measuredDb.map((db) => Math.min(db, ceilingDb));
    const text = (db: number): string => (db >= ceilingDb ? `over ${ceilingDb}` : fixed(db, 1));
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
    setText("median-sinr", text(sorted[sorted.length >> 1]));
    const [start, width] = [layout.starts[user], layout.widths[user]];
    const columns = width > 1 ? `subcarriers ${start} to ${start + width - 1}` : `subcarrier ${start}`;
    setText("users-note", `Click to pick a user. User ${user}: ${text(sinrDb[user])} dB on ${columns}.`);
  };
}

export function constellationChart(chartId: string, ink: "muted" | "early" | "late"): (points: Float32Array) => void {
  const ticks = { splits: () => [-1, 0, 1] };
  const chart = new Chart(chartId, "I", "Q", { square: true, x: ticks, y: ticks });
  return (points) => {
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
  const actual = constellationChart("points-view", "late");
  const ideal = constellationChart("ideal-view", "early");
  return (frame, { layout, direction, carrier }) => {
    actual(frame.actual.points);
    ideal(frame.ideal.points);
    setText("evm", fixed(frame.actual.evmPercent, 1));
    setText("ideal-evm", fixed(frame.ideal.evmPercent, 1));
    const receiver = layout.txAntennas > 1 ? ", first stream after MMSE" : "";
    const collide = direction === "uplink" && layout.packedColumns > carrier.subcarriers;
    const right = collide
      ? "Users share subcarriers, and collide. Right: this user alone, with no interference"
      : "Right: what a simulator with no interference claims";
    setText("points-note", `16-QAM${receiver}, median EVM. ${right}.`);
  };
}
