import type { BandedMethod } from "../../types.js";
import { band } from "./band.js";
import { fft } from "./fft.js";
import { taps } from "./taps.js";
import type { GpuMethod } from "./types.js";

export const METHODS: Record<BandedMethod, GpuMethod> = { band, fft, taps };
