// A link's gains reach the cluster kernels as a few planes. Within the window a gain is a polynomial, so its value
// anywhere, its slope and its Legendre terms are all real mixes of the planes. These are those mixes.
import { gaussRule, legendre } from "../../../dsp/legendre.js";
import type { GainForm } from "../../../model/clusters/types.js";

/** One weight for each plane. */
export type Mix = number[];

export const combine = (a: Mix, b: Mix, factor: number): Mix => a.map((weight, i) => weight + factor * b[i]);

export class Planes {
  readonly count: number;
  /** From the window's centre. Empty unless the planes are gains at nodes. */
  readonly nodesSamples: readonly number[];
  /** By plane: its Legendre terms. */
  private readonly terms: readonly number[][];
  private readonly rules = new Map<number, ReturnType<typeof gaussRule>>();

  constructor(
    form: GainForm,
    orders: number,
    private readonly fftSize: number,
  ) {
    const nodes = form === "tones" ? gaussRule(orders) : [];
    const lines = [
      [1, 0],
      [0, fftSize / 2],
      [0, 0],
    ].slice(0, { tones: 0, held: 1, sloped: 2, ici: 3 }[form]);
    this.nodesSamples = nodes.map(({ node }) => (node * fftSize) / 2);
    this.terms = [
      ...lines,
      ...nodes.map(({ node, weight }) => legendre(orders, node).values.map((value, q) => (q + 0.5) * weight * value)),
    ];
    this.count = this.terms.length;
  }

  /** The gain at sample t of the window, cut to so many orders. */
  valueAt(t: number, orders: number): Mix {
    return this.mixOf(legendre(orders, this.scaled(t)).values, 1);
  }

  /** Its change per sample. */
  slopeAt(t: number, orders: number): Mix {
    return this.mixOf(legendre(orders, this.scaled(t)).slopes, 2 / this.fftSize);
  }

  /** The term of c(t + shift) in the Legendre polynomial of one order. */
  termOf(order: number, shiftSamples: number, orders: number): Mix {
    return this.rule(orders).reduce((sum, { node, weight }) => {
      const t = ((node + 1) * this.fftSize - 1) / 2 + shiftSamples;
      return combine(sum, this.valueAt(t, orders), (order + 0.5) * weight * legendre(order + 1, node).values[order]);
    }, this.zero());
  }

  /** The sum of the gain over the samples from `first` to the window's end, over N, by Euler and Maclaurin. */
  meanFrom(first: number): Mix {
    const orders = this.terms[0].length;
    const [low, high] = [first - 0.5, this.fftSize - 0.5];
    const integral = this.rule(orders).reduce(
      (sum, { node, weight }) =>
        combine(sum, this.valueAt(low + ((node + 1) * (high - low)) / 2, orders), (weight * (high - low)) / 2),
      this.zero(),
    );
    const ends = combine(this.slopeAt(high, orders), this.slopeAt(low, orders), -1);
    return combine(integral, ends, -1 / 24).map((weight) => weight / this.fftSize);
  }

  /** The gain that `ici` holds through a late tap's interference: c + c' (d - v - N) / 2. */
  heldEcho(delaySamples: number): Mix {
    return [1, (delaySamples - this.fftSize) / 2, -0.5];
  }

  private zero(): Mix {
    return this.terms.map(() => 0);
  }

  private rule(orders: number): ReturnType<typeof gaussRule> {
    const rule = this.rules.get(orders) ?? gaussRule(orders);
    this.rules.set(orders, rule);
    return rule;
  }

  private scaled(t: number): number {
    return (2 * t + 1) / this.fftSize - 1;
  }

  private mixOf(polynomials: readonly number[], factor: number): Mix {
    return this.terms.map((terms) => factor * polynomials.reduce((sum, value, q) => sum + value * terms[q], 0));
  }
}
