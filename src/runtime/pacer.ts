import type { StreamStats } from "./types.js";

/** A block is late only past this, since timers and GPU readback jitter by several milliseconds. */
const JITTER_MS = 20;
/** Further behind than this, the schedule moves up. Catching up would be a burst, and latency would grow without bound. */
const MAX_LAG_MS = 250;

/** A stream's schedule and its counts. Times come from the first block and the air time since, so nothing drifts. */
export class Pacer {
  private startMs: number | undefined;
  private latestMs = 0;
  private slippedMs = 0;
  private submittedAirMs = 0;
  private deliveredAirMs = 0;
  private symbols = 0;
  private blocks = 0;
  private lateBlocks = 0;

  constructor(
    private readonly realtime: boolean,
    private readonly nowMs: () => number = () => performance.now(),
  ) {}

  get stats(): StreamStats {
    const wallMs = this.latestMs - (this.startMs ?? 0);
    return {
      symbols: this.symbols,
      blocks: this.blocks,
      lateBlocks: this.lateBlocks,
      // A paced block fills its air time, however soon it was ready.
      realTimeFactor: this.blocks
        ? this.deliveredAirMs / Math.max(wallMs, this.realtime ? this.deliveredAirMs + this.slippedMs : 1e-6)
        : 0,
      slippedSeconds: this.slippedMs / 1000,
    };
  }

  /** How long to wait before taking the next item. */
  waitMs(): number {
    if (!this.realtime || this.startMs === undefined) return 0;
    return this.startMs + this.slippedMs + this.submittedAirMs - this.nowMs();
  }

  /** Call as a block is submitted. Returns the time by which it should be delivered. */
  submit(airMs: number): number {
    const nowMs = this.nowMs();
    this.startMs ??= nowMs;
    const lagMs = -this.waitMs();
    if (lagMs > MAX_LAG_MS) this.slippedMs += lagMs;
    this.submittedAirMs += airMs;
    return nowMs - lagMs + Math.max(airMs, JITTER_MS);
  }

  deliver(symbols: number, airMs: number, deadlineMs: number): void {
    this.latestMs = this.nowMs();
    this.deliveredAirMs += airMs;
    this.symbols += symbols;
    this.blocks++;
    if (this.realtime && this.latestMs > deadlineMs) this.lateBlocks++;
  }
}
