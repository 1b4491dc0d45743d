import type { WordView } from "../../generated/records.js";

/** A growing array of 32-bit words, seen as integers and as floats. */
export class Words implements WordView {
  ints: Int32Array<ArrayBuffer>;
  floats: Float32Array;
  length = 0;

  constructor(capacity = 256) {
    this.ints = new Int32Array(capacity);
    this.floats = new Float32Array(this.ints.buffer);
  }

  /** Returns the offset of `count` new words. */
  reserve(count: number): number {
    const at = this.length;
    this.length += count;
    if (this.length > this.ints.length) {
      const grown = new Int32Array(2 * this.length);
      grown.set(this.ints);
      this.ints = grown;
      this.floats = new Float32Array(grown.buffer);
    }
    return at;
  }

  addInts(values: ArrayLike<number>): number {
    const at = this.reserve(values.length);
    this.ints.set(values, at);
    return at;
  }

  addFloats(values: ArrayLike<number>): number {
    const at = this.reserve(values.length);
    this.floats.set(values, at);
    return at;
  }

  addRecords<Item>(
    items: readonly Item[],
    words: number,
    write: (view: WordView, at: number, item: Item) => void,
  ): number {
    const at = this.reserve(items.length * words);
    for (let i = 0; i < items.length; i++) write(this, at + i * words, items[i]);
    return at;
  }

  used(): Int32Array<ArrayBuffer> {
    return this.ints.subarray(0, this.length);
  }
}
