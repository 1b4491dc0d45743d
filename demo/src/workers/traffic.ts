import { type Layout, qamMap } from "latetap";
import type { Cell } from "../messages";

const BLOCK_SECONDS = 0.01;
/** Under overload, blocks shrink to about this much work, so that a change of the controls shows soon. */
const BLOCK_WORK_SECONDS = 0.025;
const MAX_BLOCK_FLOATS = 2_000_000;
/** The band's error is measured after one symbol that only serves as the previous one. */
const MIN_SYMBOLS = 2;
const SLACK_POINTS = 65_536;

/** Blocks of random 16-QAM, cut from one pool at random places so that making them costs nothing. */
export class Traffic {
  private readonly pool: Float32Array;
  private readonly mostSymbols: number;
  private readonly layout: Layout;
  private readonly outputs: Float32Array[] = [];

  constructor({ layout, symbolRateHz, scenario }: Cell) {
    const fitting = MAX_BLOCK_FLOATS / Math.max(layout.gainFloats, layout.csiFloats, layout.txFloats, layout.rxFloats);
    this.mostSymbols = Math.max(MIN_SYMBOLS, Math.floor(Math.min(BLOCK_SECONDS * symbolRateHz + 0.5, fitting)));
    this.layout = layout;
    const bits = new Uint8Array(2 * this.mostSymbols * layout.txFloats + 4 * SLACK_POINTS);
    for (let i = 0; i < bits.length; i++) bits[i] = Math.random() < 0.5 ? 0 : 1;
    const amplitude = Math.sqrt(scenario.signalPower ?? 1);
    this.pool = qamMap(bits, 16).map((value) => value * amplitude);
  }

  /** The length of a block, at the speed that the stream is reaching. */
  blockSymbols(symbolsPerSecond: number): number {
    return Math.max(MIN_SYMBOLS, Math.min(this.mostSymbols, Math.ceil(symbolsPerSecond * BLOCK_WORK_SECONDS)));
  }

  take(symbols: number): Float32Array {
    const at = 2 * Math.floor(Math.random() * SLACK_POINTS);
    return this.pool.subarray(at, at + symbols * this.layout.txFloats);
  }

  /** Fresh memory for each block would cost more than computing it. */
  lendOutput(): Float32Array {
    return this.outputs.pop() ?? new Float32Array(this.mostSymbols * this.layout.rxFloats);
  }

  giveBack(output: Float32Array): void {
    this.outputs.push(output);
  }
}
