// Makes every choice that a grouping leaves open, at one price for error: each term takes the least cost + price × error.
import { spanOf } from "../timing.js";
import {
  bankCost,
  type Cost,
  edgeCost,
  fftCost,
  interpolationCost,
  NO_COST,
  nodeCost,
  rowCost,
  sumOf,
  totalOf,
} from "./cost.js";
import type { Interpolator } from "./interpolator.js";
import {
  type ClusterOptions,
  type EdgeOption,
  interpolationError,
  mixError,
  type Options,
  slopedMixError,
} from "./options.js";
import { rowParts } from "./split.js";
import type { ClusterDesign, Design, EdgeDesign, Goal } from "./types.js";

/** Of float32 arithmetic and of the fading's polynomials. */
export const ROUNDING_ERROR = 2e-12;
/** A value for each of four symbols, and one of a table. */
const LANES_BYTES = 32;
const COMPLEX_BYTES = 8;

function least<Item>(items: readonly Item[], score: (item: Item) => number): Item {
  let [best, lowest] = [items[0], Infinity];
  for (const item of items) {
    const value = score(item);
    if (value < lowest) [best, lowest] = [item, value];
  }
  return best;
}

interface ChosenRows {
  readonly design: ClusterDesign;
  readonly cost: Cost;
  readonly ffts: number;
  readonly bytes: number;
  readonly score: number;
}

function chooseRows(goal: Goal, { cluster, taps, orders }: ClusterOptions, price: number): ChosenRows {
  const late = goal.carrier.cyclicPrefix.some((prefix) => prefix < cluster.anchorSamples);
  const span = spanOf(goal.carrier);
  const rows: Interpolator[] = [];
  let [cost, ffts, bytes, error] = [NO_COST, 0, 0, 0];
  const upToEachOrder = orders.map(({ rows: rated, beyond }, order): ChosenRows => {
    const parts = rowParts(order, late, goal.uplink, goal.form === "ici");
    const best = least(
      rated,
      (each) => parts.length * totalOf(rowCost(goal, each.interpolator, taps), goal) + price * each.error,
    );
    const transforms = parts.filter(({ direct }) => !direct).length;
    rows.push(best.interpolator);
    cost = sumOf(
      sumOf(sumOf(cost, rowCost(goal, best.interpolator, taps), parts.length), fftCost(goal), transforms),
      nodeCost(taps),
    );
    ffts += transforms;
    const tableBytes = COMPLEX_BYTES * goal.sets.length * taps * best.interpolator.pointCount(span);
    bytes += tableBytes + parts.length * LANES_BYTES * goal.baseAntennas * span;
    error += best.error;
    return {
      design: { ...cluster, rows: [...rows] },
      cost,
      ffts,
      bytes,
      score: totalOf(cost, goal) + price * (error + beyond),
    };
  });
  return least(upToEachOrder, ({ score }) => score);
}

interface ChosenEdges {
  /** For each option: the terms of its gain that are kept, and the error that is left. */
  readonly terms: Uint8Array;
  readonly errors: Float64Array;
  readonly cost: Cost;
  readonly bytes: number;
  readonly meanEdges: number;
}

/** Edges of one cluster, kind and term, which share their running sums. */
interface Bank {
  members: number[];
  first: number;
  last: number;
  gain: number;
}

function chooseEdges(
  goal: Goal,
  { edges, mix }: Options,
  clusters: readonly ClusterDesign[],
  interpolator: Interpolator,
  price: number,
): ChosenEdges {
  const termCost = edgeCost(goal, interpolator, mix.length);
  const threshold = totalOf(termCost, goal) / price;
  const shortestPrefix = Math.min(...goal.carrier.cyclicPrefix);
  const errorWith = (edge: EdgeOption, terms: number): number => {
    // A gain that is held has no jump and no slope. That error is counted with the orders.
    if (clusters[edge.place.cluster].rows.length === 1 && (edge.kind === "doppler" || terms > 0)) return 0;
    return edge.errors[terms] + (terms === 2 ? slopedMixError(edge, mix, goal.carrier.fftSize) : 0);
  };
  const terms = new Uint8Array(edges.length);
  const errors = Float64Array.from(edges, (edge) => errorWith(edge, 0));
  const kept = Float64Array.from(edges, (edge) =>
    edge.weak ? Infinity : interpolationError(edge, interpolator, mix) + mixError(edge, mix, goal.carrier.fftSize),
  );
  let [cost, delays, meanEdges] = [NO_COST, 0, 0];
  for (const term of [1, 2]) {
    const banks = new Map<number, Bank>();
    for (const [i, edge] of edges.entries()) {
      const gain = errors[i] - (kept[i] + errorWith(edge, term));
      if (terms[i] < term - 1 || !(gain > threshold)) continue;
      const { cluster, delaySamples, set } = edge.place;
      const key = 2 * cluster + Number(edge.kind === "echo");
      const base = Math.max(clusters[cluster].anchorSamples, edge.kind === "echo" ? shortestPrefix : 0);
      const bank = banks.get(key) ?? { members: [], first: base, last: base, gain: 0 };
      banks.set(key, bank);
      bank.members.push(i);
      bank.first = Math.min(bank.first, delaySamples);
      bank.last = Math.max(bank.last, delaySamples);
      bank.gain += (gain - threshold) * goal.sets[set].share;
    }
    for (const { members, first, last, gain } of banks.values()) {
      const own = bankCost(goal, interpolator, last - first + mix.length);
      if (price * gain < totalOf(own, goal)) continue;
      cost = sumOf(cost, own);
      delays += last - first + mix.length;
      for (const i of members) {
        terms[i] = term;
        errors[i] = kept[i] + errorWith(edges[i], term);
        meanEdges += goal.sets[edges[i].place.set].share;
      }
    }
  }
  if (meanEdges > 0) cost = sumOf(sumOf(cost, termCost, meanEdges), interpolationCost(interpolator));
  const bytes = LANES_BYTES * goal.baseAntennas * (delays + meanEdges) * interpolator.pointCount(spanOf(goal.carrier));
  return { terms, errors, cost, bytes, meanEdges };
}

/** The interpolator that suits about so many edges, over so many delays. */
function edgeInterpolatorFor(goal: Goal, options: Options, edges: number, price: number): Interpolator {
  const delays = options.clusters.reduce(
    (sum, { cluster }) => sum + cluster.lastSamples - cluster.firstSamples + options.mix.length,
    0,
  );
  return least(options.edgeInterpolators, ({ interpolator, error }) => {
    const cost = sumOf(
      sumOf(bankCost(goal, interpolator, delays), edgeCost(goal, interpolator, options.mix.length), edges),
      interpolationCost(interpolator),
    );
    return totalOf(cost, goal) + price * error;
  }).interpolator;
}

export interface Candidate extends Design {
  /** Of the worst set. */
  readonly error: number;
  readonly totalCost: number;
  /** Of its tables and shared rows, beside those that any method needs. */
  readonly bytes: number;
}

export function chooseAt(goal: Goal, options: Options, price: number): Candidate {
  const rows = options.clusters.map((cluster) => chooseRows(goal, cluster, price));
  const clusters = rows.map(({ design }) => design);
  const likely = options.edges.reduce((sum, { weak, place }) => sum + (weak ? 0 : goal.sets[place.set].share), 0);
  const edgeInterpolator = edgeInterpolatorFor(goal, options, likely, price);
  const chosen = chooseEdges(goal, options, clusters, edgeInterpolator, price);

  const errors = goal.sets.map(() => 0);
  const edges = goal.sets.map((): EdgeDesign[] => []);
  let next = 0;
  for (const place of options.places) {
    const { set, tap, cluster, delaySamples, powers } = place;
    const { rows: interpolators, anchorSamples } = clusters[cluster];
    let error = (powers.beyond[interpolators.length - 1] ?? 0) + ROUNDING_ERROR * powers.gain[0];
    for (let order = 0; order < interpolators.length; order++)
      error += (powers.orders[order] ?? 0) * interpolators[order].error(delaySamples - anchorSamples);
    for (; options.edges[next]?.place === place; next++) {
      error += chosen.errors[next];
      if (chosen.terms[next] > 0)
        edges[set].push({ kind: options.edges[next].kind, tap, cluster, terms: chosen.terms[next] });
    }
    errors[set] = goal.anyPowers ? Math.max(errors[set], error) : errors[set] + error;
  }

  // The downlink's waveform, or the uplink's spectrum, is one FFT more wherever anything is done in time.
  const rowFfts = rows.reduce((sum, { ffts }) => sum + ffts, 0);
  const lastFft = Number(rowFfts > 0 || chosen.meanEdges > 0);
  const cost = rows.reduce((sum, each) => sumOf(sum, each.cost), sumOf(chosen.cost, fftCost(goal), lastFft));
  return {
    form: goal.form,
    clusters,
    edges,
    edgeInterpolator,
    mix: options.mix,
    errors,
    cost,
    ffts: rowFfts + lastFft,
    error: errors.reduce((most, error) => Math.max(most, error)),
    totalCost: totalOf(cost, goal),
    bytes: rows.reduce((sum, { bytes }) => sum + bytes, chosen.bytes),
  };
}
