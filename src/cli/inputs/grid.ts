import type { SigmfMeta } from "../../io/formats/sigmf/meta.js";
import type { Input } from "../../io/input.js";
import { formatShape, product } from "../../io/samples/values.js";
import { formatCount } from "../../plot/text.js";
import { warn } from "../messages.js";

/** Whole symbols of a grid, in order. */
export interface GridSource {
  /** Unknown for raw IQ from a pipe. */
  readonly symbols: number | undefined;
  readonly hasAntennaAxis: boolean;
  /** A recording's metadata, and the symbol that holds each of its samples. */
  readonly recording?: { source: SigmfMeta; rowOf: (sample: number) => number };
  /** Writes up to as many symbols as fit, and gives their number: 0 at the end. */
  read(into: Float32Array): Promise<number>;
}

/** The shape of one symbol in a file, which leaves out a lone antenna if the input did. */
export function symbolShape(antennas: number, columns: number, hasAntennaAxis: boolean): number[] {
  return antennas > 1 || hasAntennaAxis ? [antennas, columns] : [columns];
}

/** An array's shape with `axes` axes or more. MATLAB's dropped ones are put back. */
export function shapeOf({ contents }: Input, axes: number): readonly number[] {
  const shape = contents.shape ?? [];
  return contents.fromMatlab ? [...shape, ...Array(Math.max(0, axes - shape.length)).fill(1)] : shape;
}

export const hasRows = (shape: readonly number[], row: readonly number[]): boolean =>
  shape.length === row.length + 1 && row.every((length, i) => shape[i + 1] === length);

function* permutations(axes: readonly number[]): Generator<number[]> {
  if (axes.length === 0) yield [];
  for (const axis of axes) for (const rest of permutations(axes.filter((a) => a !== axis))) yield [axis, ...rest];
}

/** How to reorder the axes, if that is all that is wrong with a shape. */
export function reorderingRemedy(input: Input, shape: readonly number[], rows: number[][]): string | undefined {
  if (!input.contents.complex && shape.at(-1) === 2 && rows.some((row) => hasRows(shape.slice(0, -1), row))) {
    return "If its last axis holds I and Q, save x[..., 0] + 1j * x[..., 1].";
  }
  const candidates = rows.filter((row) => row.length + 1 === shape.length);
  if (candidates.length === 0) return undefined;
  for (const order of permutations([...shape.keys()])) {
    const moved = order.map((axis) => shape[axis]);
    if (!candidates.some((row) => hasRows(moved, row))) continue;
    const [numpy, matlab] =
      order.length === 2
        ? ["x.T", "x.'"]
        : [`x.transpose(${order.join(", ")})`, `permute(x, [${order.map((axis) => axis + 1).join(" ")}])`];
    return `It looks transposed: save ${numpy} in NumPy, or ${matlab} in MATLAB, to get ${formatShape(moved)}.`;
  }
  return undefined;
}

/** Reads whole rows, at most `limit` in all. A partial last one is reported. */
export function rowReader(input: Input, rowFloats: number, limit: number, row: string): GridSource["read"] {
  let done = 0;
  return async (into) => {
    const room = into.subarray(0, Math.min(into.length, (limit - done) * rowFloats));
    if (room.length === 0) return 0;
    const floats = await input.take(room, (some) => some - (some % rowFloats));
    const rows = Math.floor(floats / rowFloats);
    const stray = `${formatCount((floats % rowFloats) / 2)} of ${formatCount(rowFloats / 2)} values`;
    done += rows;
    if (done === 0) throw input.fault(`it holds no whole ${row}, only ${stray}.`);
    if (floats % rowFloats > 0) warn(`${input.name} ends with a partial ${row} (${stray}), which is left out.`);
    return rows;
  };
}

export interface GridShape {
  antennas: number;
  columns: number;
  /** What else to try when the shape is wrong. */
  remedy: string;
}

/** A grid from an array, whose shape must fit, or from raw elements in C order. */
export function openGrid(input: Input, { antennas, columns, remedy }: GridShape, limit = Infinity): GridSource {
  const rows = [...(antennas === 1 ? [[columns]] : []), [antennas, columns]];
  const shape = shapeOf(input, antennas === 1 ? 2 : 3);
  if (input.contents.shape && !rows.some((row) => hasRows(shape, row))) {
    const needed = rows.map((row) => formatShape(["symbols", ...row])).join(" or ");
    const advice = reorderingRemedy(input, shape, rows) ?? remedy;
    throw input.fault(`its shape is ${formatShape(input.contents.shape)}, but the scenario needs ${needed}. ${advice}`);
  }
  if (shape[0] === 0) throw input.fault(`its shape ${formatShape(shape)} holds no symbols.`);
  const { values } = input.contents;
  const rowValues = product([antennas, columns]);
  return {
    symbols: values === undefined ? undefined : Math.min(limit, Math.floor(values / rowValues)),
    hasAntennaAxis: shape.length === 3,
    read: rowReader(input, 2 * rowValues, limit, "symbol"),
  };
}
