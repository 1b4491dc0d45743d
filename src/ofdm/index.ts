export { type BandedReceiver, type BandedReceiverOptions, createBandedReceiver } from "./banded.js";
export { demodulate, type ModemOptions, modulate } from "./modem.js";
export { equalize, type OneTapOptions } from "./one-tap.js";
export { type BandedPhi, bandedPhi, type PhiOptions } from "./phi.js";
export { type QamOrder, qamDemap, qamMap } from "./qam.js";
