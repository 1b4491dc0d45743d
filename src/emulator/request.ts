import { type Axes, checkFinite, checkFloats, countRows, overlap } from "../checks/arrays.js";
import { InputError } from "../checks/errors.js";
import { LIMITS } from "../checks/limits.js";
import { checkSuppliedGains, everySymbol, type Gains } from "../fading/supplied.js";
import type { Layout } from "../model/layout.js";
import { checkMemory } from "../model/memory.js";
import { allocateResult } from "../platform/allocate.js";
import type { Block, ProcessOptions } from "./types.js";

/** One call's checked input, and its block with the arrays still to fill. */
export interface Request {
  readonly tx: Float32Array;
  readonly supplied: Gains | undefined;
  /** The input could make the result overflow. */
  readonly isLarge: boolean;
  readonly block: Omit<Block, "rx">;
  /** The same array at each call. */
  readonly rx: () => Float32Array;
}

function fitOut(out: Float32Array, floats: number): Float32Array {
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
  const isLargeTx = checkFinite(tx, "tx", "symbol", firstSymbol, axes);
  const supplied = checkSuppliedGains(options, layout, ici, symbols);

  let received = out === undefined ? undefined : fitOut(out, symbols * layout.rxFloats);
  // Made when first needed. An array that waits in a queue grows old, and then only a full collection frees it.
  const rx = (): Float32Array => (received ??= allocateResult(symbols * layout.rxFloats));
  const block: Request["block"] = { firstSymbol, symbols };
  if (wantGains) block.gains = everySymbol(supplied?.values, layout, symbols);
  if (wantGains && ici) block.gainSlopes = everySymbol(supplied?.slopes, layout, symbols);
  if (wantCsi) block.csi = allocateResult(symbols * layout.csiFloats);
  return {
    tx: received && overlap(tx, received) ? tx.slice() : tx,
    supplied,
    isLarge: isLargeTx || supplied?.isLarge === true,
    block,
    rx,
  };
}
