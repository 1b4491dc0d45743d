/** The power of `expected` over that of the difference from it. Equal arrays give Infinity, and any NaN gives NaN. */
export function signalToErrorDb(found: ArrayLike<number>, expected: ArrayLike<number>): number {
  let [signal, error] = [0, 0];
  for (let i = 0; i < expected.length; i++) {
    signal += expected[i] ** 2;
    error += (found[i] - expected[i]) ** 2;
  }
  return error === 0 ? Infinity : 10 * Math.log10(signal / error);
}
