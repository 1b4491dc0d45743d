// The edges of a design, and the banks of whole edges that they are mixed from.
import { type BankRecord, EDGE_WORDS, type EdgeRecord, writeEdge } from "../../../generated/records.js";
import { edgeMiddle } from "../../../model/clusters/edges.js";
import type { EdgeDesign } from "../../../model/clusters/types.js";
import type { Packing } from "./packing.js";
import { combine, type Mix } from "./planes.js";

/** No prefix is longer, so a Doppler edge is always there. */
export const ANY_PREFIX = 2 ** 30;

const bankKey = ({ cluster, kind }: EdgeDesign, term: number): string => `${cluster} ${kind} ${term}`;

/** The whole delays that stand for one. */
function wholeDelays({ design }: Packing, delay: number): { first: number; count: number } {
  const count = Number.isInteger(delay) ? 1 : design.mix.length;
  return { first: Math.floor(delay) - Math.floor((count - 1) / 2), count };
}

/** `delays` is by delay set. */
export function banksOf(packing: Packing, delays: readonly (readonly number[])[]): Map<string, BankRecord> {
  const { design, prefixes, uplink } = packing;
  const banks = new Map<string, BankRecord>();
  for (const [set, edges] of design.edges.entries()) {
    for (const edge of edges) {
      const anchor = design.clusters[edge.cluster].anchorSamples;
      const echo = Number(edge.kind === "echo");
      const base = echo ? Math.max(anchor, prefixes[0]) : anchor;
      // The downlink's ramp runs over the signal's own time, and the uplink's over the window's.
      const rampOrigin = uplink ? base - prefixes[0] : -base;
      const { first, count } = wholeDelays(packing, delays[set][edge.tap]);
      for (let ramp = 0; ramp < edge.terms; ramp++) {
        const bank = banks.get(bankKey(edge, ramp)) ?? {
          echo,
          anchor,
          first: base,
          last: base,
          entry: 0,
          ramp,
          rampOrigin,
        };
        bank.first = Math.min(bank.first, first);
        bank.last = Math.max(bank.last, first + count - 1);
        banks.set(bankKey(edge, ramp), bank);
      }
    }
  }
  let entries = 0;
  for (const bank of banks.values()) {
    bank.entry = entries;
    entries += bank.last - bank.first + 1;
  }
  return banks;
}

/** The mixes of the planes for an edge's plain bank and for its ramp. */
function gainMixes(packing: Packing, { kind, cluster, terms }: EdgeDesign, delay: number, rampOrigin: number): Mix[] {
  const { design, planes, uplink, prefixes, fftSize } = packing;
  if (design.form === "ici" && kind === "echo") return [planes.heldEcho(delay)];
  const { anchorSamples, rows } = design.clusters[cluster];
  const middle = edgeMiddle(kind, uplink, delay, anchorSamples, prefixes[0]);
  const atMiddle = (of: (t: number) => Mix): Mix =>
    kind === "echo" ? of(middle) : combine(of(middle), of(middle + fftSize), -1);
  const value = atMiddle((t) => planes.valueAt(t, rows.length));
  if (terms === 1) return [value];
  const slope = atMiddle((t) => planes.slopeAt(t, rows.length));
  return [combine(value, slope, rampOrigin + (uplink ? 0 : delay) - middle), slope];
}

/** One delay set's edges. */
export function addEdges(
  packing: Packing,
  banks: ReadonlyMap<string, BankRecord>,
  set: number,
  delaysSamples: readonly number[],
): { edges: number; edgesAt: number } {
  const { words, design, halfBin, fftSize } = packing;
  const records = design.edges[set].flatMap((edge): EdgeRecord[] => {
    const delay = delaysSamples[edge.tap];
    const { first, count } = wholeDelays(packing, delay);
    const weightsAt = words.addFloats(count === 1 ? [1] : design.mix.weights(delay));
    const angle = halfBin ? (-Math.PI * delay) / fftSize : 0;
    const bankOf = (term: number): BankRecord => banks.get(bankKey(edge, term)) as BankRecord;
    return gainMixes(packing, edge, delay, bankOf(0).rampOrigin).map((mix, term) => ({
      tap: edge.tap,
      longestPrefix: edge.kind === "echo" ? Math.floor(delay) : ANY_PREFIX,
      mixAt: words.addFloats(mix),
      entry: bankOf(term).entry + first - bankOf(term).first,
      entries: count,
      weightsAt,
      phaseRe: Math.cos(angle),
      phaseIm: Math.sin(angle),
    }));
  });
  return { edges: records.length, edgesAt: words.addRecords(records, EDGE_WORDS, writeEdge) };
}
