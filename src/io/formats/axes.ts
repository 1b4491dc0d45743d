import { InputError } from "../../checks/errors.js";
import { Transposer } from "../samples/transpose.js";
import type { Sink } from "../samples/writer.js";
import type { FileToWrite } from "./types.js";

const axesOf = ({ axes, rowShape }: FileToWrite): readonly number[] => axes ?? [0, ...rowShape.map((_, i) => i + 1)];

/** The shape in the file. */
export const fileShape = (file: FileToWrite, rows: number): number[] =>
  axesOf(file).map((axis) => (axis === 0 ? rows : file.rowShape[axis - 1]));

/** Whether rows can be written as they come. */
export const keepsOrder = (file: FileToWrite): boolean =>
  axesOf(file).every((axis, i, axes) => (i === 0 ? axis === 0 : axis > axes[i - 1]));

export function refuseOtherOrder(file: FileToWrite, format: string): void {
  if (keepsOrder(file)) return;
  throw new InputError(`${file.path}: ${format} cannot state another order of axes. Write .npy, .npz or .mat.`);
}

/** Keeps all rows back, and then hands `finish` their values in the file's order. */
export function sinkAtEnd(
  file: FileToWrite,
  { fortranOrder = false, checkRows }: { fortranOrder?: boolean; checkRows?: (rows: number) => void },
  finish: (values: Transposer) => Promise<void>,
): Sink {
  const axes = axesOf(file);
  const stored = [...(axes.includes(0) ? [] : [0]), ...(fortranOrder ? axes.toReversed() : axes)];
  const transposer = new Transposer(file.rowShape, stored, file.outputs.handles);
  checkRows?.(file.rows ?? 0);
  return {
    async write(values) {
      transposer.write(values);
      checkRows?.(transposer.rows);
    },
    finish: () => finish(transposer),
  };
}
