/** Two 32-bit words. Every random value is a pure function of a key and a counter. */
export type Key = readonly [number, number];

const ROTATIONS = [13, 15, 26, 6, 17, 29, 16, 24];

/** Threefry-2x32 with 13 rounds (Salmon and others, "Parallel Random Numbers: As Easy as 1, 2, 3"). */
export function threefry(key: Key, counter0: number, counter1: number): Key {
  const schedule = [key[0], key[1], 0x1bd11bda ^ key[0] ^ key[1]];
  let x0 = (counter0 + key[0]) | 0;
  let x1 = (counter1 + key[1]) | 0;
  for (let round = 1; round <= 13; round++) {
    const bits = ROTATIONS[(round - 1) % 8];
    x0 = (x0 + x1) | 0;
    x1 = ((x1 << bits) | (x1 >>> (32 - bits))) ^ x0;
    if (round % 4 === 0) {
      x0 = (x0 + schedule[(round / 4) % 3]) | 0;
      x1 = (x1 + schedule[(round / 4 + 1) % 3] + round / 4) | 0;
    }
  }
  return [x0 >>> 0, x1 >>> 0];
}

/** MurmurHash3's finaliser: a cheap bijection that spreads every bit. */
export function mix32(value: number): number {
  let x = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  x = Math.imul(x ^ (x >>> 13), 0xc2b2ae35);
  return (x ^ (x >>> 16)) >>> 0;
}

/** 2^32 over the golden ratio: a counter with this step, hashed, gives random words. */
export const WEYL_STEP = 0x9e3779b9 | 0;

/** The key of a scenario, and of the uplink receiver's noise. */
export function seedKey(seed: number): Key {
  return threefry([seed >>> 0, Math.floor(seed / 2 ** 32)], 0, 0);
}

export function groupKey(seed: number, id: string): Key {
  let key = threefry(seedKey(seed), id.length, 1);
  for (let i = 0; i < id.length; i++) key = threefry(key, id.charCodeAt(i), 2);
  return key;
}

export function userKey(group: Key, index: number): Key {
  return threefry(group, index, 3);
}
