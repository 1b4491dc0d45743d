import { SymbolTiming, THERMAL_STREAM } from "../../../../generated/assembly/records";
import { grid } from "../grid/rows";
import { DRAW_BYTES, draws, gaussians, MAX_DRAWS, setDraw } from "../random";
import { add, at, im, re, timingLanes } from "./lanes";

/** Adds one antenna's thermal noise to columns that lie in their positions, from `target` on. */
export function addLaneNoise(
  target: usize,
  start: i32,
  width: i32,
  key0: u32,
  key1: u32,
  antenna: i32,
  deviation: f32,
): void {
  const counter = timingLanes(offsetof<SymbolTiming>("counterLow"));
  const label = v128.or(timingLanes(offsetof<SymbolTiming>("counterHigh")), i32x4.splat(antenna << 15));
  const variance = f32x4.splat(deviation * deviation);
  const gap = grid.gap > start ? grid.gap : i32.MAX_VALUE;
  for (let first = start; first < start + width; first += MAX_DRAWS) {
    const end = draws + min(MAX_DRAWS, start + width - first) * DRAW_BYTES;
    for (let draw = draws, column = first; draw < end; draw += DRAW_BYTES, column++) {
      setDraw(draw, key0, key1 ^ THERMAL_STREAM, counter, v128.or(label, i32x4.splat(column)));
      v128.store(draw, variance, 32);
    }
    gaussians(end);
    for (let draw = draws, column = first; draw < end; draw += DRAW_BYTES, column++)
      add(at(target, column - start + i32(column >= gap)), re(draw), im(draw));
  }
}
