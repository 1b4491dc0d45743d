// The plan's tables, which the host copies in.
import { Links } from "../../../generated/assembly/records";
import { reserve } from "./heap";

export const links = changetype<Links>(memory.data(offsetof<Links>()));
let tables: usize = 0;

// @inline
export function table(at: i32): usize {
  return tables + ((at as usize) << 2);
}

/** Record `index` of a list in the tables. */
// @inline
export function entry<T>(at: i32, index: i32): T {
  return changetype<T>(table(at) + (index as usize) * offsetof<T>());
}

/** Bytes in the gains of one link, which are interleaved. */
// @inline
export function linkBytes(): usize {
  return (links.tapStride as usize) << 3;
}

// @inline
export function userChannelBytes(): usize {
  return linkBytes() * links.txAntennas * links.rxAntennas;
}

export function linksAddress(): usize {
  return changetype<usize>(links);
}

export function reserveTables(words: i32): usize {
  tables = reserve((words as usize) << 2);
  return tables;
}
