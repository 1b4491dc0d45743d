import type { DeviceTarget } from "../backends/types.js";
import { type Axes, checkFinite, checkFloats, countRows, overlap } from "../checks/arrays.js";
import { InputError } from "../checks/errors.js";
import { LIMITS } from "../checks/limits.js";
import { whole } from "../checks/values.js";
import { checkSuppliedGains, everySymbol, type Gains } from "../fading/supplied.js";
import type { Layout } from "../model/layout.js";
import { checkMemory } from "../model/memory.js";
import { allocateResult } from "../platform/allocate.js";
import { checkTarget, isGpuBuffer } from "./device-out.js";
import type { AnyItem, Block } from "./types.js";

/** Keeps the keys of one item's random data small. */
const MAX_RANDOM_SYMBOLS = 2 ** 22;
export const NOTHING = new Float32Array(0);

/** One call's checked input, and its block with the arrays still to fill. */
export interface Request {
  /** Empty for random data. */
  readonly tx: Float32Array;
  readonly supplied: Gains | undefined;
  /** The input could make the result overflow. */
  readonly isLarge: boolean;
  readonly target: DeviceTarget | undefined;
  readonly block: Omit<Block, "rx">;
  /** The same array at each call. */
  readonly rx: () => Float32Array;
}

/** What a request needs to know of its emulator. */
export interface Setting {
  readonly layout: Layout;
  readonly ici: boolean;
  readonly firstSymbol: number;
  readonly device: GPUDevice | undefined;
}

function fitOut(out: Float32Array, floats: number): Float32Array {
  checkFloats(out, "out");
  if (out.length < floats)
    throw new InputError(`out has ${out.length} floats, but the result has ${floats}. Pass a longer one.`);
  return out.length === floats ? out : out.subarray(0, floats);
}

export function checkRequest(item: AnyItem, { layout, ici, firstSymbol, device }: Setting): Request {
  const isRandom = "randomSymbols" in item;
  const { tx, out, wantCsi } = isRandom ? { tx: NOTHING, out: undefined, wantCsi: false } : item;
  checkFloats(tx, "tx");
  const axes: Axes = [
    ["antenna", layout.txAntennas],
    ["column", layout.txColumns],
  ];
  const symbols = isRandom
    ? whole(item.randomSymbols, ["randomSymbols"], 0, MAX_RANDOM_SYMBOLS)
    : countRows(tx, "tx", "symbol", axes);
  if (firstSymbol + symbols > LIMITS.symbol) {
    throw new InputError(
      `${symbols} symbols from ${firstSymbol} run past symbol ${LIMITS.symbol}. Start from an earlier firstSymbol.`,
    );
  }
  const { wantGains } = item;
  const floats =
    (out || isRandom ? 0 : layout.rxFloats) +
    (wantCsi ? layout.csiFloats : 0) +
    (wantGains ? layout.gainFloats * (ici ? 2 : 1) : 0);
  checkMemory(4 * symbols * floats, `The results of ${symbols} symbols`, "Send fewer symbols in each call.");
  const isLargeTx = checkFinite(tx, "tx", "symbol", firstSymbol, axes);
  const supplied = checkSuppliedGains(item, layout, ici, symbols);

  const rxFloats = symbols * layout.rxFloats;
  const target = isGpuBuffer(out) ? checkTarget(out, device, 4 * rxFloats) : undefined;
  let received = isRandom || target ? NOTHING : out === undefined ? undefined : fitOut(out as Float32Array, rxFloats);
  // Made when first needed. An array that waits in a queue grows old, and then only a full collection frees it.
  const rx = (): Float32Array => (received ??= allocateResult(rxFloats));
  const block: Request["block"] = { firstSymbol, symbols };
  if (wantGains) block.gains = everySymbol(supplied?.values, layout, symbols);
  if (wantGains && ici) block.gainSlopes = everySymbol(supplied?.slopes, layout, symbols);
  if (wantCsi) block.csi = allocateResult(symbols * layout.csiFloats);
  const isLarge = isLargeTx || supplied?.isLarge === true;
  return { tx: received && overlap(tx, received) ? tx.slice() : tx, supplied, isLarge, target, block, rx };
}
