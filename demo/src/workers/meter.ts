/** Symbols per second of wall time, over the latest blocks. */
export class Meter {
  private marks: { atMs: number; symbols: number }[] = [];

  constructor(private readonly windowMs: number) {}

  add(symbols: number): void {
    const atMs = performance.now();
    this.marks.push({ atMs, symbols: symbols + (this.marks.at(-1)?.symbols ?? 0) });
    while (this.marks.length > 2 && this.marks[1].atMs < atMs - this.windowMs) this.marks.shift();
  }

  reset(): void {
    this.marks = [];
  }

  get symbolsPerSecond(): number {
    const [first, last] = [this.marks[0], this.marks[this.marks.length - 1]];
    return first === last ? 0 : (1000 * (last.symbols - first.symbols)) / Math.max(1, last.atMs - first.atMs);
  }
}
