import type { Block } from "latetap";
import type { Cell } from "../messages";

/** Of 16-QAM. */
export const BITS_PER_POINT = 4;

function isSingleStream({ direction, layout: { txAntennas, starts, widths } }: Cell): boolean {
  if (txAntennas > 1 || direction === "downlink") return txAntennas === 1;
  const order = [...starts.keys()].sort((a, b) => starts[a] - starts[b]);
  return order.every((user, i) => i === 0 || starts[user] >= starts[order[i - 1]] + widths[order[i - 1]]);
}

/** Each user's bit errors since the scenario began, as the backend counts them. */
export class ErrorTotals {
  /** The backend counts only where each column holds one stream. */
  readonly canCount: boolean;
  private readonly bitErrors: Float64Array;
  private symbols = 0;

  constructor(private readonly cell: Cell) {
    this.canCount = isSingleStream(cell);
    this.bitErrors = new Float64Array(cell.layout.users);
  }

  add({ errors, symbols }: Block): void {
    if (!errors) return;
    this.symbols += symbols;
    for (const [user, count] of errors.bitErrors.entries()) this.bitErrors[user] += count;
  }

  /** NaN until something is counted. */
  rates(): Float64Array {
    const { widths } = this.cell.layout;
    return this.bitErrors.map((count, user) => count / (BITS_PER_POINT * widths[user] * this.symbols));
  }
}
