// `fft`: r = G s + Y (u delta) + E (X (u delta) - G' s) - X (u E delta), where each user applies E by FFT.
import { convolveByFft } from "../grid/envelope";
import { runByUser } from "../grid/per-user";

export { openPerUser as fftOpen } from "../grid/per-user";

export function fftSymbol(output: usize): void {
  runByUser(output, convolveByFft);
}
