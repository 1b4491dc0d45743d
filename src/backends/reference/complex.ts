export interface Complex {
  readonly re: number;
  readonly im: number;
}

export const ZERO: Complex = { re: 0, im: 0 };
export const ONE: Complex = { re: 1, im: 0 };

export const add = (a: Complex, b: Complex): Complex => ({ re: a.re + b.re, im: a.im + b.im });
export const subtract = (a: Complex, b: Complex): Complex => ({ re: a.re - b.re, im: a.im - b.im });
export const scale = (a: Complex, factor: number): Complex => ({ re: a.re * factor, im: a.im * factor });
export const power = (a: Complex): number => a.re * a.re + a.im * a.im;
export const inverse = (a: Complex): Complex => ({ re: a.re / power(a), im: -a.im / power(a) });

export function multiply(a: Complex, b: Complex): Complex {
  return { re: a.re * b.re - a.im * b.im, im: a.re * b.im + a.im * b.re };
}

/** exp(j 2 pi turns) */
export function phasor(turns: number): Complex {
  const angle = 2 * Math.PI * (turns - Math.round(turns));
  return { re: Math.cos(angle), im: Math.sin(angle) };
}

/** Entry `index` of an interleaved array. */
export function read(values: ArrayLike<number>, index: number): Complex {
  return { re: values[2 * index], im: values[2 * index + 1] };
}

export function write(values: Float32Array | Float64Array, index: number, value: Complex): void {
  values[2 * index] = value.re;
  values[2 * index + 1] = value.im;
}
