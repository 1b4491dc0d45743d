import { type LinksRecord, type WordView, writeLinks } from "../../generated/records.js";
import type { BandedMethod, MethodName } from "../types.js";

/** A method reserves its memory once for a plan, and a banded one then writes one symbol's output at each call. */
type MethodExports = Record<`${MethodName}Open`, () => void> &
  Record<`${BandedMethod}Symbol`, (output: number) => void>;

/** The exports of `assembly/index.ts`. Addresses are in bytes. */
export interface Exports extends MethodExports {
  readonly memory: WebAssembly.Memory;
  reserve(bytes: number): number;
  mark(): number;
  release(mark: number): void;
  linksAddress(): number;
  gridAddress(): number;
  workAddress(): number;
  openTables(words: number): number;
  rekey(noiseKey0: number, noiseKey1: number): number;
  makeData(traffic: number, symbols: number, tx: number): void;
  countErrors(
    traffic: number,
    users: number,
    symbols: number,
    tx: number,
    rx: number,
    csi: number,
    totals: number,
  ): void;
  openGrid(): void;
  fade(readings: number, gains: number, slopes: number): void;
  beginSymbol(
    timing: number,
    users: number,
    gains: number,
    slopes: number,
    current: number,
    previous: number,
    tails: number,
  ): void;
  writeCsi(target: number): void;
  clustersAddress(): number;
  lanesAddress(): number;
  beginLanes(): void;
  receiveLanes(output: number, columns: number, firstUser: number): number;
  transmitLanes(output: number): void;
  lineAddress(): number;
  filterBlock(words: number, input: number, output: number, supplied: number): void;
}

/** An instance of the kernels, with views of its memory that survive its growth. */
export class Kernels implements WordView {
  readonly call: Exports;
  ints = new Int32Array(0);
  floats = new Float32Array(0);

  constructor(instance: WebAssembly.Instance) {
    this.call = instance.exports as unknown as Exports;
    this.refresh();
  }

  /** Call after anything that reserves memory. */
  refresh(): void {
    if (this.ints.buffer === this.call.memory.buffer) return;
    this.ints = new Int32Array(this.call.memory.buffer);
    this.floats = new Float32Array(this.call.memory.buffer);
  }

  reserve(words: number): number {
    const address = this.call.reserve(4 * words) >>> 0;
    this.refresh();
    return address;
  }

  /** Frees everything, and loads the tables of another plan. */
  loadTables(links: LinksRecord, words: Int32Array): void {
    this.call.release(0);
    writeLinks(this, this.call.linksAddress() / 4, links);
    const address = this.call.openTables(words.length) >>> 0;
    this.refresh();
    this.ints.set(words, address / 4);
  }

  /** Copies row `row` of an array in. */
  write(address: number, source: Float32Array, row: number, floats: number): void {
    this.floats.set(source.subarray(row * floats, (row + 1) * floats), address / 4);
  }

  /** Copies out to row `row` of an array. */
  read(address: number, target: Float32Array, row: number, floats: number): void {
    target.set(this.floats.subarray(address / 4, address / 4 + floats), row * floats);
  }
}
