import type { Carrier } from "../../scenario/carrier.js";
import type { FractionalMix } from "./fractional.js";
import type { Interpolator } from "./interpolator.js";

/**
 * How a gain varies within a symbol.
 * - `tones`: as the fading does. The kernels take it at Gauss's nodes across the window.
 * - `held`: not at all.
 * - `sloped`: along a straight line.
 * - `ici`: as `ici: true` has it: along a line, but held at the middle of a late tap's interference.
 */
export type GainForm = "tones" | "held" | "sloped" | "ici";

/** Mean powers of one tap's gain c(t), over the power that its user receives. Time is in samples. */
export interface TapPowers {
  /** In each Legendre order across the window, and the error of stopping after that order. */
  readonly orders: readonly number[];
  readonly beyond: readonly number[];
  /** Of c, c' and c''. */
  readonly gain: readonly number[];
  /** Of c(t) - c(t + N), and its two derivatives. */
  readonly jump: readonly number[];
}

/** What the users of one set of delays ask for. Each tap has the largest powers that any of them gives it. */
export interface SetDemand {
  /** Ascending. */
  readonly delaysSamples: readonly number[];
  readonly taps: readonly TapPowers[];
  /** Of all users. */
  readonly share: number;
}

export interface Goal {
  readonly carrier: Carrier;
  readonly uplink: boolean;
  readonly form: GainForm;
  /** Supplied gains may put all their power in any one tap, so each tap must be right by itself. */
  readonly anyPowers: boolean;
  /** The error's power to stay under, over the received power. */
  readonly targetError: number;
  readonly sets: readonly SetDemand[];
  /** Over all users: pairs of antennas, and those times columns. */
  readonly links: number;
  readonly linkColumns: number;
  readonly baseAntennas: number;
  readonly userAntennas: number;
}

/** Taps from `firstSamples` to `lastSamples`, which share the FFTs of one whole delay. */
export interface Cluster {
  readonly anchorSamples: number;
  readonly firstSamples: number;
  readonly lastSamples: number;
}

export interface ClusterDesign extends Cluster {
  /** One for each Legendre order that is kept. */
  readonly rows: readonly Interpolator[];
}

/** An echo edge carries the symbol before. A Doppler edge carries the change of gain between the window's ends. */
export type EdgeKind = "echo" | "doppler";

export interface EdgeDesign {
  readonly kind: EdgeKind;
  readonly tap: number;
  readonly cluster: number;
  /** Of the gain along the edge: 1 holds it, and 2 gives it a slope. */
  readonly terms: number;
}

/** One way to run the cluster method, with what it is predicted to give. */
export interface Design {
  readonly form: GainForm;
  readonly clusters: readonly ClusterDesign[];
  /** By delay set. */
  readonly edges: readonly (readonly EdgeDesign[])[];
  readonly edgeInterpolator: Interpolator;
  readonly mix: FractionalMix;
  /** By delay set: the error's power over the received power, for the worst allocation. */
  readonly errors: readonly number[];
  /** One symbol's complex multiply-adds: those that all users share, and those for each link and each of its columns. */
  readonly cost: { readonly shared: number; readonly perLink: number; readonly perColumn: number };
  /** FFTs of N points in one symbol, for each of the base station's antennas. */
  readonly ffts: number;
}
