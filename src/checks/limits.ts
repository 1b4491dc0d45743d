/** Checked before anything is allocated. `docs/limits.md` gives the reasons. */
export const LIMITS = {
  fftSize: 32_768,
  cyclicPrefixPattern: 4096,
  radios: 200,
  users: 131_072,
  taps: 1024,
  antennasPerSide: 256,
  linksPerUser: 4096,
  /** The symbol number is part of a 64-bit noise counter, and sample times must stay exact in float64. */
  symbol: 2 ** 36,
  sample: 2 ** 52,
  /** The time-domain filter's longest delay. */
  filterDelaySamples: 2 ** 20,
  /** The tables and the working arrays of one symbol. */
  memoryBytes: 2 ** 31,
  /** The cluster method's tables and shared rows. The planner takes no design that needs more. */
  clusterBytes: 2 ** 27,
  /** Keeps the products of samples and gains inside float32. */
  magnitude: 1e15,
} as const;
