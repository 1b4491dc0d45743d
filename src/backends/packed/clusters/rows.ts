// The rows of a design: g[n] = sum over a cluster's taps of c_q w^(n (d - anchor)), for each Legendre order q.
import { legendre } from "../../../dsp/legendre.js";
import { ROW_SUM_WORDS, type RowRecord, type RowSumRecord, writeRowSum } from "../../../generated/records.js";
import type { Interpolator } from "../../../model/clusters/interpolator.js";
import { type RowPart, rowParts } from "../../../model/clusters/split.js";
import type { ClusterDesign } from "../../../model/clusters/types.js";
import type { Packing } from "./packing.js";

export interface Row extends RowPart {
  readonly cluster: ClusterDesign;
  readonly order: number;
  readonly interpolator: Interpolator;
}

export function rowsOf({ design, uplink, prefixes }: Packing): Row[] {
  return design.clusters.flatMap((cluster) =>
    cluster.rows.flatMap((interpolator, order) =>
      rowParts(order, cluster.anchorSamples > prefixes[0], uplink, design.form === "ici").map((part) => ({
        ...part,
        cluster,
        order,
        interpolator,
      })),
    ),
  );
}

export function rowRecords({ words, fftSize }: Packing, rows: readonly Row[]): RowRecord[] {
  const orders = Math.max(...rows.map(({ order }) => order + 1));
  const basesAt = words.reserve(orders * fftSize);
  for (let t = 0; t < fftSize; t++) {
    const { values } = legendre(orders, (2 * t + 1) / fftSize - 1);
    for (let q = 0; q < orders; q++) words.floats[basesAt + q * fftSize + t] = values[q];
  }
  return rows.map(({ cluster, order, interpolator, periodic, echo, direct }) => ({
    anchor: cluster.anchorSamples,
    periodic: Number(periodic),
    echo: Number(echo),
    direct: Number(direct),
    basisAt: basesAt + order * fftSize,
    shift: Math.log2(interpolator.step),
    points: interpolator.points,
    weightsAt: words.addFloats(interpolator.weights()),
  }));
}

function addPhasors(packing: Packing, { cluster, interpolator }: Row, delays: readonly number[]): number {
  const { words, fftSize, span, firstBin, halfBin } = packing;
  const points = interpolator.pointCount(span);
  const at = words.reserve(2 * points * delays.length);
  const { floats } = words;
  for (const [tap, delay] of delays.entries()) {
    const shift = delay - cluster.anchorSamples;
    const start =
      (-2 * Math.PI * ((firstBin + interpolator.positionOf(0)) * shift + (halfBin ? delay / 2 : 0))) / fftSize;
    const step = (-2 * Math.PI * interpolator.step * shift) / fftSize;
    const [stepRe, stepIm] = [Math.cos(step), Math.sin(step)];
    let re = interpolator.correction(shift) * Math.cos(start);
    let im = interpolator.correction(shift) * Math.sin(start);
    for (let point = 0, to = at + 2 * tap; point < points; point++, to += 2 * delays.length) {
      floats[to] = re;
      floats[to + 1] = im;
      const next = re * stepRe - im * stepIm;
      im = re * stepIm + im * stepRe;
      re = next;
    }
  }
  return at;
}

/** One delay set's sums. */
export function addRowSums(packing: Packing, rows: readonly Row[], delaysSamples: readonly number[]): number {
  const { words, planes, uplink, design } = packing;
  // Rows of one cluster often have the same points.
  const phasors = new Map<Interpolator, number>();
  const sums = rows.map((row): RowSumRecord => {
    const { anchorSamples, firstSamples, lastSamples, rows: orders } = row.cluster;
    const delays = delaysSamples.filter((delay) => delay >= firstSamples && delay <= lastSamples);
    // The downlink moves each tap's window onto the anchor's, and its gain with it.
    const mixes = delays.flatMap((delay) =>
      design.form === "ici" && row.echo
        ? planes.heldEcho(delay)
        : planes.termOf(row.order, uplink ? 0 : delay - anchorSamples, orders.length),
    );
    const phasorsAt = phasors.get(row.interpolator) ?? addPhasors(packing, row, delays);
    phasors.set(row.interpolator, phasorsAt);
    return {
      firstTap: Math.max(0, delaysSamples.indexOf(delays[0])),
      taps: delays.length,
      mixAt: words.addFloats(mixes),
      phasorsAt,
    };
  });
  return words.addRecords(sums, ROW_SUM_WORDS, writeRowSum);
}
