// Sums over users, cut so that no thread's loop grows with them. Their order is fixed, so results repeat.
import {
  CHUNK_WORDS,
  type ChunkRecord,
  FOLD_WORDS,
  type FoldRecord,
  writeChunk,
  writeFold,
} from "../../../generated/records.js";
import type { Words } from "../../packed/words.js";

/** The most terms that one thread adds. */
export const CHUNK_ITEMS = 32;

export interface ChunkedSums {
  readonly chunksAt: number;
  readonly chunks: number;
  /** The passes that leave each key's total in its first chunk. There are none where every sum is one chunk. */
  readonly passes: readonly { foldsAt: number; folds: number }[];
}

/** Appends the chunks of one sum for each key. */
export function addChunks(words: Words, itemsByKey: readonly (readonly number[])[]): ChunkedSums {
  const leading: ChunkRecord[] = [];
  const further: ChunkRecord[] = [];
  const passes: FoldRecord[][] = [];
  const addFold = (pass: number, fold: FoldRecord): void => {
    passes[pass] ??= [];
    passes[pass].push(fold);
  };
  for (const [key, items] of itemsByKey.entries()) {
    const itemsAt = words.addInts(items);
    const chunkFrom = (i: number): ChunkRecord => ({
      key,
      itemsAt: itemsAt + i,
      items: Math.min(CHUNK_ITEMS, items.length - i),
    });
    leading.push(chunkFrom(0));
    const first = itemsByKey.length + further.length;
    for (let i = CHUNK_ITEMS; i < items.length; i += CHUNK_ITEMS) further.push(chunkFrom(i));
    let chunks = itemsByKey.length + further.length - first;
    let [pass, stride] = [0, 1];
    for (; chunks > CHUNK_ITEMS; chunks = Math.ceil(chunks / CHUNK_ITEMS), stride *= CHUNK_ITEMS, pass++) {
      for (let i = 0; i < chunks; i += CHUNK_ITEMS) {
        const total = first + i * stride;
        addFold(pass, { total, first: total + stride, chunks: Math.min(CHUNK_ITEMS, chunks - i) - 1, stride });
      }
    }
    if (chunks > 0) addFold(pass, { total: key, first, chunks, stride });
  }
  return {
    chunksAt: words.addRecords([...leading, ...further], CHUNK_WORDS, writeChunk),
    chunks: leading.length + further.length,
    passes: passes.map((folds) => ({ foldsAt: words.addRecords(folds, FOLD_WORDS, writeFold), folds: folds.length })),
  };
}
