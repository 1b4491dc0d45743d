import { fftDispatches } from "../submission.js";
import { perUser } from "./per-user.js";
import type { GpuMethod } from "./types.js";

/** A window is as long as the FFT that applies E to it. */
export const fft: GpuMethod = perUser({
  windowOf: (_, { grid }) => ({ firstQuad: 0, quads: grid.fftLength / 4 }),
  inPlace: ({ frame }, windows) => fftDispatches("convolve", frame.windowValuesAt, windows, frame.fftQuads),
  receive: "grid.receiveByFft",
  spill: "grid.spillByFft",
});
