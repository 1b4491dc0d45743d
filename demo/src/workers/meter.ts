/** Symbols and air time per second of wall time, over the latest blocks. */
export class Meter {
  /** Running totals. */
  private marks: { atMs: number; symbols: number; airSeconds: number }[] = [];

  constructor(private readonly windowMs: number) {}

  add(symbols: number, airSeconds: number): void {
    const atMs = performance.now();
    const last = this.marks.at(-1) ?? { symbols: 0, airSeconds: 0 };
    this.marks.push({ atMs, symbols: last.symbols + symbols, airSeconds: last.airSeconds + airSeconds });
    while (this.marks.length > 2 && this.marks[1].atMs < atMs - this.windowMs) this.marks.shift();
  }

  reset(): void {
    this.marks = [];
  }

  perSecond(total: "symbols" | "airSeconds"): number {
    const [first, last] = [this.marks[0], this.marks[this.marks.length - 1]];
    return first === last ? 0 : (1000 * (last[total] - first[total])) / Math.max(1, last.atMs - first.atMs);
  }
}
