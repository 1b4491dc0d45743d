import type { Input } from "../../io/input.js";
import { formatShape } from "../../io/samples/values.js";
import type { Layout } from "../../model/layout.js";
import { hasRows, reorderingRemedy, shapeOf } from "./grid.js";

export function gainShape({ users, rxAntennas, txAntennas, taps }: Layout): number[] {
  return [users, rxAntennas, txAntennas, taps];
}

/** Supplied gains or slopes: one row for each symbol, or one row for them all. */
export class GainsInput {
  /** Unknown for raw values from a pipe. */
  readonly rows: number | undefined;
  private readonly rowFloats: number;
  private constant: Float32Array | undefined;

  constructor(
    private readonly input: Input,
    layout: Layout,
  ) {
    const row = gainShape(layout);
    const needed = `${formatShape(["symbols or 1", ...row])}, which is [symbol, user, rx, tx, tap]`;
    const { shape, values } = input.contents;
    if (shape && !hasRows(shapeOf(input, 5), row)) {
      const remedy =
        reorderingRemedy(input, shapeOf(input, 5), [row]) ??
        "Keep every axis, even of length 1, and pad shorter profiles with zeros.";
      throw input.fault(`its shape is ${formatShape(shape)}, but the scenario needs ${needed}. ${remedy}`);
    }
    this.rowFloats = layout.gainFloats;
    this.rows = values === undefined ? undefined : (2 * values) / this.rowFloats;
    if (this.rows === 0 || !Number.isInteger(this.rows ?? 0)) {
      throw input.fault(`its ${values} values are not whole symbols of ${needed}.`);
    }
  }

  /** `--symbols` may leave rows unused. Otherwise a different count is a mistake. */
  checkSymbols(symbols: number | undefined, mayBeLonger: boolean): void {
    const { rows } = this;
    if (rows === undefined || symbols === undefined || rows === 1) return;
    if (rows < symbols || (rows > symbols && !mayBeLonger)) {
      throw this.input.fault(`it has ${rows} symbols, but the run has ${symbols}. Give ${symbols}, or 1 for them all.`);
    }
  }

  /** The floats that `read` needs for each symbol. */
  get bufferFloats(): number {
    return this.rows === 1 ? 0 : this.rowFloats;
  }

  async read(symbols: number, buffer: Float32Array): Promise<Float32Array> {
    if (this.constant) return this.constant;
    const values = this.rows === 1 ? new Float32Array(this.rowFloats) : buffer.subarray(0, symbols * this.rowFloats);
    if ((await this.input.fill(values)) < values.length) {
      const rows = Math.floor((2 * this.input.position) / this.rowFloats);
      throw this.input.fault(
        `it ends after ${rows} symbols, but the run goes on. Give one for each, or 1 for them all.`,
      );
    }
    if (this.rows === 1) this.constant = values;
    return values;
  }
}
