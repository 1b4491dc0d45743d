// One complex single array in an uncompressed MAT file of level 5, which MATLAB, Octave and SciPy all read.
import { InputError } from "../../../checks/errors.js";
import { checkVariableName } from "../../bytes/members.js";
import { bytesOf } from "../../bytes/reader.js";
import { product } from "../../samples/values.js";
import type { Sink } from "../../samples/writer.js";
import { fileShape, sinkAtEnd } from "../axes.js";
import type { FileToWrite } from "../types.js";
import { COMPLEX_FLAG, HEADER_BYTES, MI } from "./common.js";

const SINGLE_CLASS = 7;
/** MATLAB loads no larger variable from this version. */
const MAX_VALUES = 2 ** 28 - 64;

const words = (...values: number[]): Uint8Array => bytesOf(Uint32Array.from(values));
const padding = (length: number): Uint8Array => new Uint8Array(-length & 7);
const element = (type: number, data: Uint8Array): Buffer =>
  Buffer.concat([words(type, data.length), data, padding(data.length)]);

function heading(name: string, shape: readonly number[], planeBytes: number): Buffer {
  const fields = Buffer.concat([
    element(MI.uint32, words(COMPLEX_FLAG | SINGLE_CLASS, 0)),
    element(MI.int32, words(...shape)),
    element(MI.int8, Buffer.from(name)),
  ]);
  const text = `${"MATLAB 5.0 MAT-file, written by latetap".padEnd(HEADER_BYTES - 4)}\x00\x01IM`;
  const length = fields.length + 2 * (8 + planeBytes + padding(planeBytes).length);
  return Buffer.concat([Buffer.from(text, "latin1"), words(MI.matrix, length), fields]);
}

export async function write(file: FileToWrite): Promise<Sink> {
  const name = checkVariableName(file.variable);
  const checkRows = (rows: number): void => {
    if (rows * product(file.rowShape) <= MAX_VALUES) return;
    throw new InputError(
      `${file.path} would pass 2 GiB, the most for a MAT variable. Write .npy or .cf32, or split the run.`,
    );
  };
  const output = await file.outputs.open(file.path);
  return sinkAtEnd(file, { fortranOrder: true, checkRows }, async (values) => {
    const shape = fileShape(file, values.rows);
    while (shape.length < 2) shape.splice(file.isRowVector ? 0 : 1, 0, 1);
    const planeBytes = 4 * product(shape);
    await output.write(heading(name, shape, planeBytes));
    let plane = new Float32Array(0);
    for (const part of [0, 1]) {
      await output.write(words(MI.single, planeBytes));
      for (const piece of values.pieces()) {
        if (2 * plane.length !== piece.length) plane = new Float32Array(piece.length / 2);
        for (let i = 0; i < plane.length; i++) plane[i] = piece[2 * i + part];
        await output.write(bytesOf(plane));
      }
      await output.write(padding(planeBytes));
    }
  });
}
