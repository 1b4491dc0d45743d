import type { Gains } from "../backends/types.js";
import { type Axes, checkFinite, checkFloats, countRows, describeAxes, overlap } from "../checks/arrays.js";
import { InputError } from "../checks/errors.js";
import { LIMITS } from "../checks/limits.js";
import type { Layout } from "../model/layout.js";
import { checkMemory } from "../model/memory.js";
import { allocateResult } from "../platform/allocate.js";
import type { Block, ProcessOptions } from "./types.js";

/** One call's checked input, and its block with the arrays still to fill. */
export interface Request {
  readonly tx: Float32Array;
  readonly supplied: Gains | undefined;
  readonly block: Block;
}

function suppliedGains(
  { gains, gainSlopes }: ProcessOptions,
  layout: Layout,
  ici: boolean,
  symbols: number,
): Gains | undefined {
  if (gainSlopes !== undefined && (gains === undefined || !ici)) {
    throw new InputError(
      `gainSlopes would be ignored without ${ici ? "gains" : "ici: true"}. Add that, or leave the slopes out.`,
    );
  }
  if (gains === undefined) return undefined;
  const axes: Axes = [
    ["user", layout.users],
    ["rx", layout.rxAntennas],
    ["tx", layout.txAntennas],
    ["tap", layout.taps],
  ];
  const check = (values: Float32Array, name: string): number => {
    checkFloats(values, name);
    const rows = countRows(values, name, "symbol", axes);
    if (rows !== 1 && rows !== symbols) {
      throw new InputError(
        `${name} has shape ${describeAxes(`symbol ${rows}`, axes)}, but tx has ${symbols} symbols. Give 1 or ${symbols}.`,
      );
    }
    checkFinite(values, name, "symbol", 0, axes);
    return rows;
  };
  const rows = check(gains, "gains");
  if (gainSlopes === undefined || check(gainSlopes, "gainSlopes") === rows) {
    return { values: gains, slopes: gainSlopes, perSymbol: rows !== 1 };
  }
  return {
    values: everySymbol(gains, layout, symbols),
    slopes: everySymbol(gainSlopes, layout, symbols),
    perSymbol: true,
  };
}

/** A copy with one row for each symbol. */
function everySymbol(values: Float32Array | undefined, { gainFloats }: Layout, symbols: number): Float32Array {
  const rows = new Float32Array(symbols * gainFloats);
  for (let at = 0; values && at < rows.length; at += values.length) rows.set(values, at);
  return rows;
}

function receivedArray(out: Float32Array | undefined, floats: number): Float32Array {
  if (out === undefined) return allocateResult(floats);
  checkFloats(out, "out");
  if (out.length < floats)
    throw new InputError(`out has ${out.length} floats, but the result has ${floats}. Pass a longer one.`);
  return out.length === floats ? out : out.subarray(0, floats);
}

export function checkRequest(
  tx: Float32Array,
  options: ProcessOptions,
  layout: Layout,
  ici: boolean,
  firstSymbol: number,
): Request {
  checkFloats(tx, "tx");
  const axes: Axes = [
    ["antenna", layout.txAntennas],
    ["column", layout.txColumns],
  ];
  const symbols = countRows(tx, "tx", "symbol", axes);
  if (firstSymbol + symbols > LIMITS.symbol) {
    throw new InputError(
      `${symbols} symbols from ${firstSymbol} run past symbol ${LIMITS.symbol}. Start from an earlier firstSymbol.`,
    );
  }
  const { wantGains, wantCsi, out } = options;
  const floats =
    (out ? 0 : layout.rxFloats) +
    (wantCsi ? layout.csiFloats : 0) +
    (wantGains ? layout.gainFloats * (ici ? 2 : 1) : 0);
  checkMemory(4 * symbols * floats, `The results of ${symbols} symbols`, "Send fewer symbols in each call.");
  checkFinite(tx, "tx", "symbol", firstSymbol, axes);
  const supplied = suppliedGains(options, layout, ici, symbols);

  const block: Block = { rx: receivedArray(out, symbols * layout.rxFloats), firstSymbol, symbols };
  if (wantGains) block.gains = everySymbol(supplied?.values, layout, symbols);
  if (wantGains && ici) block.gainSlopes = everySymbol(supplied?.slopes, layout, symbols);
  if (wantCsi) block.csi = allocateResult(symbols * layout.csiFloats);
  return { tx: overlap(tx, block.rx) ? tx.slice() : tx, supplied, block };
}
