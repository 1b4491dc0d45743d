import { type Key, threefry } from "../../dsp/random.js";
import { type Complex, phasor, scale } from "./complex.js";

/** Circular Gaussian of unit variance, by Box and Muller's method. */
function gaussian(key: Key, stream: number, counter0: number, counter1: number): Complex {
  const [radius, angle] = threefry([key[0], key[1] ^ stream], counter0, counter1);
  return scale(phasor(angle / 2 ** 32), Math.sqrt(-Math.log(((radius >>> 1) + 0.5) / 2 ** 31)));
}

export function gridNoise(key: Key, stream: number, symbol: number, antenna: number, column: number): Complex {
  return gaussian(key, stream, symbol >>> 0, column | (antenna << 15) | (Math.floor(symbol / 2 ** 32) << 23));
}

export function sampleNoise(key: Key, stream: number, sample: number, antenna: number): Complex {
  return gaussian(key, stream, sample >>> 0, Math.floor(sample / 2 ** 32) | (antenna << 24));
}
