// Gains that the caller supplies to the filter: snapshots at even steps, joined by straight lines.
import { InputError } from "../checks/errors.js";

/** The snapshots that one call needs. They never change. */
export interface Snapshots {
  /** The time of snapshot 0. */
  readonly firstSample: number;
  readonly stepSamples: number;
  /** As [user, rx, tx, tap]. Past the end it is the last one. */
  rowAt(snapshot: number): Float32Array;
}

/** Snapshots as they arrive. Those that lie behind the output are let go. */
export class SnapshotQueue {
  private rows: Float32Array[] = [];
  private dropped = 0;

  constructor(
    readonly firstSample: number,
    readonly stepSamples: number,
    readonly gainFloats: number,
  ) {}

  add(gains: Float32Array): void {
    const own = gains.slice();
    for (let at = 0; at < own.length; at += this.gainFloats) this.rows.push(own.subarray(at, at + this.gainFloats));
  }

  /** The last snapshot holds for one step. A single one holds for ever. */
  checkCovers(endSample: number): void {
    const count = this.dropped + this.rows.length;
    if (count === 1 || endSample <= this.firstSample + count * this.stepSamples) return;
    const needed = Math.ceil((endSample - this.firstSample) / this.stepSamples);
    throw new InputError(
      `The ${count} snapshots of gains end before sample ${endSample - 1}. Give at least ${needed}, or 1 for all time.`,
    );
  }

  /** For the samples from `from` to `to` - 1. Later calls may not go back. */
  take(from: number, to: number): Snapshots {
    const { firstSample, stepSamples } = this;
    const indexOf = (sample: number): number => Math.floor((sample - firstSample) / stepSamples) - this.dropped;
    const behind = Math.min(indexOf(from), this.rows.length - 1);
    this.rows.splice(0, behind);
    this.dropped += behind;
    const [rows, first] = [this.rows.slice(0, indexOf(to) + 2), this.dropped];
    return { firstSample, stepSamples, rowAt: (snapshot) => rows[Math.min(snapshot - first, rows.length - 1)] };
  }
}
