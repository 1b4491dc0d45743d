export { type BandedReceiver, type BandedReceiverOptions, createBandedReceiver } from "../receivers/banded.js";
export { equalize, type OneTapOptions } from "../receivers/one-tap.js";
export { type BandedPhi, bandedPhi, type PhiOptions } from "../receivers/phi.js";
export { demodulate, type ModemOptions, modulate } from "./modem.js";
export { type QamOrder, qamDemap, qamMap } from "./qam.js";
