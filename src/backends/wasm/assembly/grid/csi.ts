// The coefficient of s[k] in r[k]: G - Y / N.
import { minus, times } from "../simd";
import { links } from "../tables";
import { linkOf, sumTaps } from "./link";
import { grid, quadAfter, quadOf, reserveRows } from "./rows";
import { pack, userAt, work } from "./symbol";

let csiRow: usize = 0;

export function openCsi(): void {
  csiRow = reserveRows(1);
}

/** Writes [rx, tx, packed column]. */
export function writeCsi(target: usize): void {
  const scale = f32x4.splat(1 / (grid.fftSize as f32));
  for (let index = 0; index < work.users; index++) {
    const user = userAt(index);
    if (user.tail) continue;
    for (let pair = 0; pair < links.rxAntennas * links.txAntennas; pair++) {
      const link = linkOf(user, 0, pair);
      for (let at = link.firstLate << 3; at < link.taps << 3; at += 8) {
        const edge = times(v128.load64_zero(link.edgeGains + at), scale);
        v128.store64_lane(link.centredGains + at, minus(v128.load64_zero(link.centredGains + at), edge), 0);
      }
      sumTaps(csiRow, link, link.centredGains, 0, link.taps, quadOf(user.low), quadAfter(user.high));
      pack(target + (((pair * work.packedColumns + user.offset) as usize) << 3), csiRow, user.start, user.width);
    }
  }
}
