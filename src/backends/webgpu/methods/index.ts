import type { MethodName } from "../../types.js";
import { band } from "./band.js";
import { fft } from "./fft.js";
import { taps } from "./taps.js";
import type { GpuMethod } from "./types.js";

export const METHODS: Record<MethodName, GpuMethod> = { band, fft, taps };
