export { type QamOrder, qamDemap, qamMap } from "../dsp/qam.js";
export { demodulate, type ModemOptions, modulate } from "./modem.js";
