// Gains that the caller supplies in place of the fading: c(t) = value + slope × (t - the window's centre).
import { type Axes, checkFinite, checkFloats, countRows, describeAxes } from "../checks/arrays.js";
import { InputError } from "../checks/errors.js";

/** Gains in the public layout, [symbol, user, rx, tx, tap], with `channel.maxTaps` taps. */
export interface Gains {
  readonly values: Float32Array;
  readonly slopes: Float32Array | undefined;
  /** False when one symbol's gains hold throughout. */
  readonly perSymbol: boolean;
  /** Supplied, and large enough that a result could overflow. */
  readonly isLarge?: boolean;
}

/** The sizes of one symbol's gains. */
export interface GainShape {
  readonly users: number;
  readonly rxAntennas: number;
  readonly txAntennas: number;
  readonly taps: number;
  readonly gainFloats: number;
}

export const gainAxes = (shape: Omit<GainShape, "gainFloats">): Axes => [
  ["user", shape.users],
  ["rx", shape.rxAntennas],
  ["tx", shape.txAntennas],
  ["tap", shape.taps],
];

/** Undefined when the caller supplies none. */
export function checkSuppliedGains(
  { gains, gainSlopes }: { gains?: Float32Array; gainSlopes?: Float32Array },
  shape: GainShape,
  ici: boolean,
  symbols: number,
): Gains | undefined {
  if (gainSlopes !== undefined && (gains === undefined || !ici)) {
    throw new InputError(
      `gainSlopes would be ignored without ${ici ? "gains" : "accuracyDb or ici: true"}. Add that, or leave the slopes out.`,
    );
  }
  if (gains === undefined) return undefined;
  const axes = gainAxes(shape);
  let isLarge = false;
  const check = (values: Float32Array, name: string): number => {
    checkFloats(values, name);
    const rows = countRows(values, name, "symbol", axes);
    if (rows !== 1 && rows !== symbols) {
      throw new InputError(
        `${name} has shape ${describeAxes(`symbol ${rows}`, axes)}, but tx has ${symbols} symbols. Give 1 or ${symbols}.`,
      );
    }
    if (checkFinite(values, name, "symbol", 0, axes)) isLarge = true;
    return rows;
  };
  const rows = check(gains, "gains");
  if (gainSlopes === undefined || check(gainSlopes, "gainSlopes") === rows) {
    return { values: gains, slopes: gainSlopes, perSymbol: rows !== 1, isLarge };
  }
  return {
    values: everySymbol(gains, shape, symbols),
    slopes: everySymbol(gainSlopes, shape, symbols),
    perSymbol: true,
    isLarge,
  };
}

/** A copy with one row for each symbol. */
export function everySymbol(
  values: Float32Array | undefined,
  { gainFloats }: GainShape,
  symbols: number,
): Float32Array {
  const rows = new Float32Array(symbols * gainFloats);
  for (let at = 0; values && at < rows.length; at += values.length) rows.set(values, at);
  return rows;
}
