import { type FieldPath, InputError, show } from "../checks/errors.js";
import { HermitianBand } from "../dsp/cholesky.js";
import { type GROUP, type GroupReader, MATRIX_ENTRY } from "./description.js";
import type { CheckedBy } from "./rules.js";
import type { Direction } from "./types.js";

/** Square and complex: interleaved, row by row. */
export interface Matrix {
  readonly size: number;
  readonly values: Float64Array;
}

/**
 * Turns independent links into correlated ones: h = (outer ⊗ inner) g, with links numbered rx × txAntennas + tx.
 * Both factors are lower triangular.
 */
export interface Mixing {
  readonly outer: Matrix;
  readonly inner: Matrix;
}

type Level = Extract<CheckedBy<typeof GROUP.keys.correlation.rule>, string>;

/** TS 36.101 B.2.3 and TS 36.104 B.5: the coefficient at the transmitter and at the receiver. */
const COEFFICIENTS: Record<Level, readonly [number, number]> = {
  low: [0, 0],
  medium: [0.3, 0.9],
  "medium-a": [0.3, 0.3874],
  high: [0.9, 0.9],
};

/** The same clauses' diagonal loading, by direction, level and tx x rx. */
const LOADING: Record<string, number | undefined> = {
  "downlink high 4x2": 0.0001,
  "downlink high 4x4": 0.00012,
  "downlink medium 2x4": 0.0001,
  "downlink medium 4x4": 0.00012,
  "uplink high 2x4": 0.0001,
  "uplink high 4x4": 0.00012,
  "uplink medium 4x4": 0.00012,
};

/** Lets a singular matrix, such as all ones, be factored. */
const TINY_LOADING = 1e-9;

function realMatrix(size: number, entry: (row: number, column: number) => number): Matrix {
  const values = new Float64Array(2 * size * size);
  for (let i = 0; i < size * size; i++) values[2 * i] = entry(Math.floor(i / size), i % size);
  return { size, values };
}

function arrayCorrelation(coefficient: number, size: number, i: number, j: number): number {
  return i === j ? 1 : coefficient ** (((i - j) / (size - 1)) ** 2);
}

/** L with L L^H = (R + a I) / (1 + a). */
function loadedFactor({ size, values }: Matrix, loading: number, path: FieldPath): Matrix {
  const loaded = new HermitianBand(size);
  for (let i = 0; i < size; i++) {
    const row = loaded.row(i);
    for (let j = 0; j <= i; j++) {
      loaded.values[row + 2 * j] = (values[2 * (i * size + j)] + (i === j ? loading : 0)) / (1 + loading);
      loaded.values[row + 2 * j + 1] = values[2 * (i * size + j) + 1] / (1 + loading);
    }
  }
  loaded.factorise();
  const factor = loaded.denseFactor();
  if (factor) return { size, values: factor };
  throw new InputError("is not positive semidefinite. Lower the entries off the diagonal, or give more digits.", path);
}

function customMatrix(value: unknown, path: FieldPath, size: number): Matrix {
  if (value === undefined) return realMatrix(size, (i, j) => Number(i === j));
  const sized = (entries: unknown, at: FieldPath): readonly unknown[] => {
    if (Array.isArray(entries) && entries.length === size) return entries;
    throw new InputError(`${show(entries)} does not fit ${size} antennas. Give ${size} rows of ${size}.`, at);
  };
  const values = new Float64Array(2 * size * size);
  for (const [i, row] of sized(value, path).entries()) {
    for (const [j, entry] of sized(row, [...path, i]).entries()) {
      const at = [...path, i, j];
      const [re, im] = MATRIX_ENTRY.check(entry, at);
      values.set([re, im], 2 * (i * size + j));
      if (j > i) continue;
      const mirror = 2 * (j * size + i);
      const wanted = i === j ? [1, 0] : [values[mirror], -values[mirror + 1]];
      if (Math.hypot(re - wanted[0], im - wanted[1]) > 1e-6) {
        const rule = i === j ? "Put 1 on the diagonal" : `Make it the conjugate of [${j}][${i}]`;
        throw new InputError(`${JSON.stringify(entry)} is not allowed in a correlation matrix. ${rule}.`, at);
      }
    }
  }
  return { size, values };
}

/** Undefined when the links are independent. */
export function resolveCorrelation(
  group: GroupReader,
  { direction, txAntennas, rxAntennas }: { direction: Direction; txAntennas: number; rxAntennas: number },
): Mixing | undefined {
  const path = group.at("correlation");
  const correlation = group.read("correlation");
  if (typeof correlation !== "string") {
    const root = (side: "tx" | "rx", size: number): Matrix =>
      loadedFactor(
        customMatrix(correlation.unchecked(side), correlation.at(side), size),
        TINY_LOADING,
        correlation.at(side),
      );
    return { outer: root("rx", rxAntennas), inner: root("tx", txAntennas) };
  }
  const level: Level = correlation;
  if (level === "medium-a" && direction === "uplink") {
    throw new InputError(
      '3GPP defines "medium-a" for the downlink only. Use "medium", or give { tx, rx } matrices.',
      path,
    );
  }
  if (level === "low" || txAntennas * rxAntennas === 1) return undefined;

  const atTx = (i: number, j: number): number => arrayCorrelation(COEFFICIENTS[level][0], txAntennas, i, j);
  const atRx = (i: number, j: number): number => arrayCorrelation(COEFFICIENTS[level][1], rxAntennas, i, j);
  const loading = LOADING[`${direction} ${level} ${txAntennas}x${rxAntennas}`];
  if (loading === undefined) {
    return {
      outer: loadedFactor(realMatrix(rxAntennas, atRx), TINY_LOADING, path),
      inner: loadedFactor(realMatrix(txAntennas, atTx), TINY_LOADING, path),
    };
  }
  // A loaded matrix is no longer a Kronecker product, so it is factored whole.
  const joint = realMatrix(
    txAntennas * rxAntennas,
    (a, b) => atRx(Math.floor(a / txAntennas), Math.floor(b / txAntennas)) * atTx(a % txAntennas, b % txAntennas),
  );
  return { outer: realMatrix(1, () => 1), inner: loadedFactor(joint, loading, path) };
}
