// Each view's data as CSV, from the frame that is on the screen.
import { download } from "./files";
import { type Cell, type Constellation, type Frame, groupOf, type Raster, type Way } from "./messages";

type Rows = (string | number)[][];

const pointRows = ({ points }: Constellation): Rows =>
  Array.from({ length: points.length / 2 }, (_, i) => [points[2 * i], points[2 * i + 1]]);

const userRows = (values: ArrayLike<number>, { layout }: Cell): Rows =>
  Array.from(values, (value, user) => [user, layout.starts[user], layout.widths[user], value]);

const rasterRows = ({ db, columns }: Raster, place: (row: number, column: number) => number[]): Rows =>
  Array.from(db, (value, i) => [...place(Math.floor(i / columns), i % columns), value]);

const TABLES: Record<string, [heading: string, rows: (frame: Frame, cell: Cell, ways: Way[]) => Rows]> = {
  sinr: ["user,firstColumn,columns,sinrDb", ({ sinrDb }, cell) => userRows(sinrDb, cell)],
  "error-rates": ["user,firstColumn,columns,ber", ({ bitErrorRates }, cell) => userRows(bitErrorRates, cell)],
  points: ["i,q", ({ actual }) => pointRows(actual)],
  ideal: ["i,q", ({ ideal }) => pointRows(ideal)],
  profile: [
    "delayNs,powerDb,presentPowerDb,excessSamples",
    ({ user, tapPowersDb }, cell) =>
      cell.groups[groupOf(cell, user)].taps.map((tap, i) => [
        tap.delayNs,
        tap.powerDb,
        tapPowersDb[i],
        tap.excessSamples,
      ]),
  ],
  channel: [
    "agoMs,frequencyHz,magnitudeDb",
    ({ channel }, { carrier: { subcarriers, spacingHz } }) =>
      rasterRows(channel, (row, column) => [
        (channel.spanMs * (channel.rows - 1 - row)) / channel.rows,
        ((column + 0.5) / channel.columns - 0.5) * subcarriers * spacingHz,
      ]),
  ],
  phi: [
    "toColumn,fromColumn,magnitudeDb",
    ({ phi }) => rasterRows(phi, (row, column) => [phi.firstColumn + row, phi.firstColumn + column]),
  ],
  bands: ["band,signalToErrorDb", ({ bandErrors }) => bandErrors.map(({ band, serDb }) => [band, serDb])],
  ways: [
    "way,signalToErrorDb,symbolsPerSecond",
    (_frame, _cell, ways) => ways.map((way) => [way.name, way.accuracyDb, way.symbolsPerSecond]),
  ],
};

const format = (value: string | number): string | number =>
  typeof value === "string" || Number.isInteger(value)
    ? value
    : Number.isNaN(value)
      ? ""
      : Number(value.toPrecision(7));

/** Gives the function that takes each frame. */
export function bindCsv(ways: () => Way[]): (frame: Frame, cell: Cell) => void {
  let shown: [Frame, Cell] | undefined;
  for (const button of document.querySelectorAll<HTMLElement>("[data-csv]")) {
    const name = button.dataset.csv as string;
    const [heading, rowsOf] = TABLES[name];
    button.onclick = () => {
      const lines = shown ? rowsOf(...shown, ways()).map((row) => row.map(format).join()) : [];
      download(`${name}.csv`, `${[heading, ...lines].join("\n")}\n`, "text/csv");
    };
  }
  return (...latest) => {
    shown = latest;
  };
}
