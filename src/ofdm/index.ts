export { demodulate, type ModemOptions, modulate } from "./modem.js";
export { type QamOrder, qamDemap, qamMap } from "./qam.js";
