import { bandedPhi, type Scenario } from "latetap";
import { type Cell, type Frame, groupOf, type Sample } from "../messages";
import { decibels, type Replayer, replayOf } from "./replay";

const MAP_COLUMNS = 400;
const PHI_COLUMNS = { least: 64, most: 160 };

const powerOf = (values: ArrayLike<number>, at: number): number => values[2 * at] ** 2 + values[2 * at + 1] ** 2;
const powerDb = (values: ArrayLike<number>, at: number): number => decibels(powerOf(values, at));

interface Link {
  scenario: Scenario;
  gains: Float32Array;
  taps: number;
  /** Takes `gainDb` out of a gain. */
  scale: number;
}

/** The picked user's first link by itself, on the whole grid. Its `gainDb` is taken out, so that fixed scales suit it. */
function linkOf({ cell, user, history }: Sample): Link {
  const group = groupOf(cell, user);
  const { gainDb = 0, ...written } = cell.scenario.users[group];
  const [taps, padded] = [cell.groups[group].taps.length, cell.layout.taps];
  const scale = 10 ** (-gainDb / 20);
  const gains = new Float32Array((history.gains.length / padded) * taps).map(
    (_, i) => scale * history.gains[Math.floor(i / (2 * taps)) * 2 * padded + (i % (2 * taps))],
  );
  const users = [{ ...written, count: 1, allocation: "all" as const, snrDb: undefined, correlation: undefined }];
  return {
    scenario: {
      ...replayOf(cell, "none"),
      antennas: undefined,
      baseArray: undefined,
      userArray: undefined,
      snrDb: undefined,
      users,
    },
    gains,
    taps,
    scale,
  };
}

/** The views of one user's first link. */
export class LinkViews {
  private db = new Float32Array();
  private written = 0;

  constructor(private readonly replayer: Replayer) {}

  async next(sample: Sample): Promise<Pick<Frame, "channel" | "phi" | "tapPowersDb">> {
    const link = linkOf(sample);
    const { scenario, gains, taps } = link;
    const { cell, history } = sample;
    const rows = gains.length / (2 * taps);
    const fresh = Math.min(rows, history.written - this.written);
    const columns = Math.min(cell.carrier.subcarriers, MAP_COLUMNS);
    const db = new Float32Array(rows * columns);
    db.set(this.db.subarray(this.db.length - (rows - fresh) * columns));
    if (fresh > 0) {
      const added = await this.responses(cell, scenario, gains.subarray(-fresh * 2 * taps), fresh, columns);
      db.set(added, (rows - fresh) * columns);
    }
    [this.db, this.written] = [db, history.written];

    const now = gains.subarray(-2 * taps);
    return {
      channel: { db, rows, columns, spanMs: 1000 * rows * history.rowSeconds },
      phi: phiMap(sample, link),
      tapPowersDb: new Float32Array(taps).map((_, tap) => powerDb(now, tap)),
    };
  }

  /** A grid of ones through the link at band `none` comes out as its frequency response. */
  private async responses(
    cell: Cell,
    link: Scenario,
    gains: Float32Array,
    rows: number,
    columns: number,
  ): Promise<Float32Array> {
    const { subcarriers } = cell.carrier;
    const ones = new Float32Array(2 * rows * subcarriers);
    for (let i = 0; i < ones.length; i += 2) ones[i] = 1;
    const { rx } = await this.replayer.process(link, ones, { gains });
    return new Float32Array(rows * columns).map((_, i) => powerDb(rx, Math.floor(((i + 0.5) * subcarriers) / columns)));
  }
}

/** A square of Phi and the Doppler leakage around the user, wide enough to show both sides of the band's edge. */
function phiMap({ cell, user, block }: Sample, { scenario, taps, scale }: Link): Frame["phi"] {
  const { carrier, layout, band } = cell;
  const wanted = Math.max(PHI_COLUMNS.least, typeof band === "number" ? Math.ceil(2.5 * band) : 0);
  const size = Math.min(wanted, PHI_COLUMNS.most, carrier.subcarriers);
  const centre = layout.starts[user] + layout.widths[user] / 2;
  const firstColumn = Math.max(0, Math.min(carrier.subcarriers - size, Math.round(centre - size / 2)));
  const at = ((block.symbols - 1) * layout.users + user) * (layout.gainFloats / layout.users);
  const [gains, gainSlopes] = [block.gains, block.gainSlopes].map((all) =>
    all?.subarray(at, at + 2 * taps).map((part) => scale * part),
  );
  const { phi, leakage, columns } = bandedPhi(scenario, { gains, gainSlopes }, { band: size });
  const width = columns.length / carrier.subcarriers;
  const db = new Float32Array(size * size).fill(Number.NEGATIVE_INFINITY);
  for (let entry = firstColumn * width; entry < (firstColumn + size) * width; entry++) {
    const [row, column] = [Math.floor(entry / width) - firstColumn, columns[entry] - firstColumn];
    if (column >= 0 && column < size)
      db[row * size + column] = decibels(powerOf(phi, entry) + (leakage ? powerOf(leakage, entry) : 0));
  }
  return { db, rows: size, columns: size, firstColumn };
}
