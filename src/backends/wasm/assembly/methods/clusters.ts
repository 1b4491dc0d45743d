// `clusters`: taps that lie near one whole delay share its FFTs, and edges make up the difference.
// It takes four symbols at once, so the host fills `lanes` and calls these in place of a function for one symbol.
import { openLaneDownlink, prepareLaneDownlink } from "../clusters/downlink";
import { openLaneFft } from "../clusters/fft";
import { loadTimings } from "../clusters/lanes";
import { forgetNodes } from "../clusters/nodes";
import { openPlanes } from "../clusters/planes";
import { openRows } from "../clusters/rows";
import { openLaneUplink } from "../clusters/uplink";
import { links } from "../tables";

export { receiveLanes } from "../clusters/downlink";
export { clustersAddress, lanesAddress } from "../clusters/lanes";
export { transmitLanes } from "../clusters/uplink";

export function clustersOpen(): void {
  openLaneFft();
  openPlanes();
  openRows();
  if (links.uplink) openLaneUplink();
  else openLaneDownlink();
}

export function beginLanes(): void {
  loadTimings();
  forgetNodes();
  if (!links.uplink) prepareLaneDownlink();
}
