// `band`: r = G s + Y (u delta) + E (X (u delta) - G' s) - X (u E delta), where each user applies E term by term.
import { convolveByBand } from "../grid/envelope";
import { runByUser } from "../grid/per-user";

export { openPerUser as bandOpen } from "../grid/per-user";

export function bandSymbol(output: usize): void {
  runByUser(output, (target: usize, low: usize, high: usize, source: usize): void => {
    convolveByBand(target, low, high, source);
  });
}
