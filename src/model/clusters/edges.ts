// The size of an edge, and the error of dropping it or of holding its gain.
import type { Carrier } from "../../scenario/carrier.js";
import { spanOf } from "../timing.js";
import type { EdgeKind, TapPowers } from "./types.js";

/** The time about which an edge's gain is expanded, from the start of the window. */
export function edgeMiddle(kind: EdgeKind, uplink: boolean, delay: number, anchor: number, prefix: number): number {
  const base = kind === "echo" ? Math.max(anchor, prefix) : anchor;
  // In the uplink an edge lies where the anchor's interference ends. In the downlink it is moved to time 0.
  return (delay - base - 1) / 2 + (uplink ? base - prefix : 0);
}

export interface EdgeSize {
  /** The longest that it is, for any prefix. */
  readonly samples: number;
  /** 0 for a whole delay, and 1 at half a sample. */
  readonly fraction: number;
  /** The power that each of its samples carries. */
  readonly density: number;
  /** The same for its gain's slope. */
  readonly slopeDensity: number;
  /** The error with no term of its gain, with one, and with two. */
  readonly errors: readonly number[];
}

/** Sizes edges on one carrier. */
export class EdgeSizer {
  private readonly prefixes: { prefix: number; share: number }[];
  /** A fractional edge rings on either side: the samples' worth of power that adds, and how far they reach. */
  private readonly ringingPower: number;
  private readonly ringingSamples: number;

  constructor(
    private readonly carrier: Carrier,
    private readonly uplink: boolean,
  ) {
    const { cyclicPrefix, fftSize } = carrier;
    this.prefixes = [...new Set(cyclicPrefix)]
      .sort((a, b) => a - b)
      .map((prefix) => ({
        prefix,
        share: cyclicPrefix.filter((other) => other === prefix).length / cyclicPrefix.length,
      }));
    const guard = fftSize - spanOf(carrier) + 0.5;
    this.ringingPower = Math.max(0, 2 / Math.PI / Math.tan((Math.PI * guard) / fftSize));
    this.ringingSamples = Math.max(1, fftSize / (2 * Math.PI * guard));
  }

  sizeOf(kind: EdgeKind, delay: number, anchor: number, tap: TapPowers): EdgeSize {
    const fraction = Math.sin(Math.PI * (delay - Math.floor(delay))) ** 2;
    const shortest = this.prefixes[0].prefix;
    const middle = edgeMiddle(kind, this.uplink, delay, anchor, shortest);
    // The sums of t^0, t^2 and (t^2 / 2)^2 over the edge, with t from that middle.
    const moments = [0, 0, 0];
    let samples = 0;
    for (const { prefix, share } of kind === "echo" ? this.prefixes : [{ prefix: 0, share: 1 }]) {
      if (delay < prefix) break;
      const length = Math.abs(delay - Math.max(anchor, prefix));
      const off = Math.abs(edgeMiddle(kind, this.uplink, delay, anchor, prefix) - middle);
      const ringing = fraction * (this.ringingPower + 0.25);
      const far = length / 2 + off + this.ringingSamples;
      moments[0] += share * (length + fraction * this.ringingPower);
      moments[1] += share * (length ** 3 / 12 + length * off ** 2 + ringing * far ** 2);
      moments[2] +=
        (share * (length ** 5 / 80 + (length ** 3 * off ** 2) / 2 + length * off ** 4 + ringing * far ** 4)) / 4;
      samples = Math.max(samples, length);
    }
    // delta has twice the signal's power.
    const powers = (kind === "echo" ? tap.gain : tap.jump).map(
      (power) => ((kind === "echo" ? 2 : 1) * power) / this.carrier.fftSize,
    );
    return {
      samples,
      fraction,
      density: powers[0],
      slopeDensity: powers[1],
      errors: moments.map((moment, i) => moment * powers[i]),
    };
  }
}
