import { bandedPhi, type Scenario } from "latetap";
import { type Frame, groupOf, type Sample } from "../messages";
import { withBand } from "./cell";
import { decibels, type Probe, replayOf } from "./probe";

const MAP_COLUMNS = 400;
const PHI_COLUMNS = { least: 64, most: 160 };

const powerDb = (values: ArrayLike<number>, at: number): number =>
  decibels(values[2 * at] ** 2 + values[2 * at + 1] ** 2);

/** The views of the picked user's first link. Its `gainDb` is taken out, so that fixed colour scales suit any user. */
export async function linkViews(sample: Sample, probe: Probe): Promise<Pick<Frame, "channel" | "phi" | "tapPowersDb">> {
  const { cell, user, history } = sample;
  const group = groupOf(cell, user);
  const { gainDb = 0, ...written } = cell.scenario.users[group];
  const taps = cell.groups[group].taps.length;
  const rows = history.gains.length / (2 * cell.layout.taps);
  // Without the padding to the cell's longest profile.
  const gains = new Float32Array(rows * 2 * taps).map(
    (_, i) => history.gains[Math.floor(i / (2 * taps)) * 2 * cell.layout.taps + (i % (2 * taps))] / 10 ** (gainDb / 20),
  );
  const users = [{ ...written, count: 1, allocation: "all" as const, snrDb: undefined, correlation: undefined }];
  const scenario = withBand({ ...replayOf(cell), antennas: undefined, snrDb: undefined, users }, "none");
  const now = gains.subarray(-2 * taps);
  return {
    channel: await channelMap(sample, scenario, gains, rows, probe),
    phi: phiMap(sample, scenario, now),
    tapPowersDb: new Float32Array(taps).map((_, tap) => powerDb(now, tap)),
  };
}

/** A grid of ones through the link at band `none` comes out as its frequency response. */
async function channelMap(
  { cell, history }: Sample,
  scenario: Scenario,
  gains: Float32Array,
  rows: number,
  probe: Probe,
): Promise<Frame["channel"]> {
  const { subcarriers } = cell.carrier;
  const ones = new Float32Array(2 * rows * subcarriers);
  for (let i = 0; i < ones.length; i += 2) ones[i] = 1;
  const { rx } = await probe.process(scenario, ones, { gains });
  const columns = Math.min(subcarriers, MAP_COLUMNS);
  const db = new Float32Array(rows * columns);
  for (let row = 0; row < rows; row++) {
    for (let i = 0; i < columns; i++) {
      db[row * columns + i] = powerDb(rx, row * subcarriers + Math.floor(((i + 0.5) * subcarriers) / columns));
    }
  }
  const rowMs = 1000 * history.rowSeconds;
  return { db, rows, columns, filledMs: rows * rowMs, spanMs: history.capacity * rowMs };
}

/** A square of Phi around the user, wide enough to show both sides of the band's edge. */
function phiMap({ cell, user }: Sample, scenario: Scenario, gains: Float32Array): Frame["phi"] {
  const { carrier, layout, band } = cell;
  const wanted = Math.max(PHI_COLUMNS.least, typeof band === "number" ? Math.ceil(2.5 * band) : 0);
  const size = Math.min(wanted, PHI_COLUMNS.most, carrier.subcarriers);
  const centre = layout.starts[user] + layout.widths[user] / 2;
  const firstColumn = Math.max(0, Math.min(carrier.subcarriers - size, Math.round(centre - size / 2)));
  const { phi, columns } = bandedPhi(scenario, { gains }, { band: size });
  const width = columns.length / carrier.subcarriers;
  const db = new Float32Array(size * size).fill(Number.NEGATIVE_INFINITY);
  for (let entry = firstColumn * width; entry < (firstColumn + size) * width; entry++) {
    const [row, column] = [Math.floor(entry / width) - firstColumn, columns[entry] - firstColumn];
    if (column >= 0 && column < size) db[row * size + column] = powerDb(phi, entry);
  }
  return { db, rows: size, columns: size, firstColumn };
}
