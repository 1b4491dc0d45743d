// OFDM the slow way, in float64: plain DFTs and a plain convolution. It shares no code with the product.

export interface PlainCarrier {
  fftSize: number;
  subcarriers: number;
  cyclicPrefix: number[];
  dc: string;
  spacingHz: number;
  frequencyHz?: number;
  phaseCompensation?: boolean;
}

export function frequencyOf({ subcarriers, dc }: PlainCarrier, column: number) {
  const index = column - Math.floor(subcarriers / 2);
  return index + (dc === "between" ? 0.5 : Number(dc === "skipped" && index >= 0));
}

/** Adds a[from] × (re + j im) to sum[to]. */
export function addProduct(sum: Float64Array, to: number, a: ArrayLike<number>, from: number, re: number, im: number) {
  sum[2 * to] += a[2 * from] * re - a[2 * from + 1] * im;
  sum[2 * to + 1] += a[2 * from] * im + a[2 * from + 1] * re;
}

export function plainModem(carrier: PlainCarrier, symbols: number) {
  const { fftSize, subcarriers, cyclicPrefix, spacingHz, frequencyHz = 0, phaseCompensation } = carrier;
  let samples = 0;
  const frames = Array.from({ length: symbols }, (_, symbol) => {
    const start = samples;
    const window = start + cyclicPrefix[symbol % cyclicPrefix.length];
    samples = window + fftSize;
    return { start, window, end: samples };
  });
  const rateHz = spacingHz * fftSize;
  const visit = (withPrefix: boolean, add: (element: number, sample: number, re: number, im: number) => void) => {
    for (const [symbol, { start, window, end }] of frames.entries()) {
      // Whole numbers of hertz keep this remainder exact.
      const compensation = phaseCompensation ? ((frequencyHz * window) % rateHz) / rateHz : 0;
      for (let column = 0; column < subcarriers; column++) {
        for (let sample = withPrefix ? start : window; sample < end; sample++) {
          const angle = 2 * Math.PI * ((frequencyOf(carrier, column) * (sample - window)) / fftSize - compensation);
          const scale = 1 / Math.sqrt(fftSize);
          add(symbol * subcarriers + column, sample, scale * Math.cos(angle), scale * Math.sin(angle));
        }
      }
    }
  };
  return {
    samples,
    modulate(grid: ArrayLike<number>) {
      const waveform = new Float64Array(2 * samples);
      visit(true, (element, sample, re, im) => addProduct(waveform, sample, grid, element, re, im));
      return waveform;
    },
    demodulate(waveform: ArrayLike<number>) {
      const grid = new Float64Array(2 * symbols * subcarriers);
      visit(false, (element, sample, re, im) => addProduct(grid, element, waveform, sample, re, -im));
      return grid;
    },
  };
}

/** Adds the linear convolution of x with whole-sample taps to y. */
export function convolveInto(
  y: Float64Array,
  x: ArrayLike<number>,
  delays: readonly number[],
  gains: ArrayLike<number>,
) {
  for (const [tap, delay] of delays.entries()) {
    for (let n = delay; n < y.length / 2; n++) addProduct(y, n, x, n - delay, gains[2 * tap], gains[2 * tap + 1]);
  }
  return y;
}

/** One user, with its full grid of symbols for each transmit antenna, and gains as [rx, tx, taps]. */
export interface PlainUser {
  grids: ArrayLike<number>[];
  delays: readonly number[];
  gains: Float32Array;
  taps: number;
}

/** What one receive antenna gets from these users, as a full grid. */
export function plainChannel(carrier: PlainCarrier, symbols: number, users: readonly PlainUser[], rx: number) {
  const modem = plainModem(carrier, symbols);
  const sum = new Float64Array(2 * modem.samples);
  for (const { grids, delays, gains, taps } of users) {
    for (const [tx, grid] of grids.entries()) {
      convolveInto(sum, modem.modulate(grid), delays, gains.subarray(2 * taps * (rx * grids.length + tx)));
    }
  }
  return modem.demodulate(sum);
}
