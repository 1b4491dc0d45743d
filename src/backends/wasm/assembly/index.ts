// What the host calls. It fills the `links`, `grid`, `work` and `line` records in place, and passes addresses it reserved.
import { openConvolution } from "./convolve";
import { downlink, openDownlink, openResponses } from "./downlink";
import { openLinks } from "./link";
import { openResidual } from "./residual";
import { shapeRows } from "./rows";
import { openSymbols } from "./symbol";
import { links } from "./tables";
import { openPools, openUplink, uplink } from "./uplink";

export { filterStretch, lineAddress } from "./delay-line";
export { fade, openTables } from "./fading";
export { mark, release, reserve } from "./heap";
export { writeCsi } from "./link";
export { gridAddress } from "./rows";
export { pickBins } from "./spectra";
export { beginSymbol, workAddress } from "./symbol";
export { linksAddress } from "./tables";

/** Call once the tables are copied in. */
export function openGrid(): void {
  shapeRows();
  openSymbols();
  openLinks();
  openConvolution();
  openResidual();
  if (links.uplink) openUplink();
  else openDownlink();
}

/** Reserves what the `taps` method needs. */
export function openSharedTaps(): void {
  if (links.uplink) openPools();
  else openResponses();
}

export function runSymbol(current: usize, previous: usize, tails: usize, output: usize): void {
  if (links.uplink) uplink(current, previous, tails, output);
  else downlink(current, previous, output);
}
