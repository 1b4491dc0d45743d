export { type BandedReceiver, type BandedReceiverOptions, createBandedReceiver } from "./banded.js";
export { equalize, type OneTapOptions } from "./one-tap.js";
export { type BandedPhi, bandedPhi, type PhiOptions } from "./phi.js";
