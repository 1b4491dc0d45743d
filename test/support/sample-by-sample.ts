import type { Layout } from "../../src/index.js";
import { addProduct, plainModem } from "./time-domain.js";

interface WholeDelays {
  carrier: Parameters<typeof plainModem>[0];
  direction: string;
  users: { count: number; profile: { delaysSamples: number[] } }[];
}

/** By link and tap. */
type GainsAt = (user: number, symbol: number, sample: number, fromCentre: number) => { re: number; im: number }[][];

/** Modulates, runs y[n] = sum_l c_l(n) x[n - d_l] and demodulates. */
export function sampleBySample(scenario: WholeDelays, layout: Layout, tx: Float32Array, at: GainsAt) {
  const { carrier, direction } = scenario;
  const { fftSize, subcarriers, cyclicPrefix } = carrier;
  const { starts, widths, txAntennas, rxAntennas, txColumns } = layout;
  const symbols = tx.length / layout.txFloats;
  const uplink = direction === "uplink";
  const modem = plainModem(carrier, symbols);
  const listeners = (uplink ? [subcarriers] : widths).map((width, i) => ({
    start: uplink ? 0 : starts[i],
    width,
    y: Array.from({ length: rxAntennas }, () => new Float64Array(2 * modem.samples)),
  }));
  const delays = scenario.users.flatMap(({ count, profile }) => new Array<number[]>(count).fill(profile.delaysSamples));
  for (let user = 0, offset = 0; user < delays.length; offset += widths[user++]) {
    const [from, to, width] = uplink ? [offset, starts[user], widths[user]] : [0, 0, subcarriers];
    const x = Array.from({ length: txAntennas }, (_, antenna) => {
      const grid = new Float64Array(2 * symbols * subcarriers);
      for (let symbol = 0; symbol < symbols; symbol++) {
        const first = (symbol * txAntennas + antenna) * txColumns + from;
        grid.set(tx.subarray(2 * first, 2 * (first + width)), 2 * (symbol * subcarriers + to));
      }
      return modem.modulate(grid);
    });
    for (let symbol = 0, window = 0; symbol < symbols; symbol++, window += fftSize) {
      window += cyclicPrefix[symbol % cyclicPrefix.length];
      for (let n = window; n < window + fftSize; n++) {
        for (const [link, taps] of at(user, symbol, n, n - window - (fftSize - 1) / 2).entries()) {
          const y = listeners[uplink ? 0 : user].y[Math.floor(link / txAntennas)];
          for (const [tap, delay] of delays[user].entries()) {
            if (n >= delay) addProduct(y, n, x[link % txAntennas], n - delay, taps[tap].re, taps[tap].im);
          }
        }
      }
    }
  }
  const grids = listeners.map(({ y }) => y.map(modem.demodulate));
  const rx: number[] = [];
  for (let symbol = 0; symbol < symbols; symbol++) {
    for (let antenna = 0; antenna < rxAntennas; antenna++) {
      for (const [i, { start, width }] of listeners.entries()) {
        const first = symbol * subcarriers + start;
        rx.push(...grids[i][antenna].subarray(2 * first, 2 * (first + width)));
      }
    }
  }
  return rx;
}
