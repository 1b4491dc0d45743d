import { checkFloats, isArrayOf, overlap } from "../checks/arrays.js";
import { InputError, show } from "../checks/errors.js";
import { checkOptions } from "../checks/options.js";
import { isRecord } from "../checks/values.js";
import { BufferPool } from "../runtime/buffer-pool.js";
import type { Pacer } from "../runtime/pacer.js";
import { pipeline } from "../runtime/pipeline.js";
import { checkTarget, DeviceStaging, isGpuBuffer } from "./device-out.js";
import type { AnyItem, Block, Emulator, StreamSource } from "./types.js";

/** What a stream needs of its emulator. */
export interface StreamHost extends Pick<Emulator, "layout" | "nextSymbol" | "update"> {
  /** Items to keep between the source and the consumer. */
  readonly depth: number;
  readonly device: GPUDevice | undefined;
  /** As `process`, but throws at once on bad input. */
  submit(item: AnyItem): Promise<Block>;
  airMs(firstSymbol: number, symbols: number): number;
  warn(message: string): void;
}

function asItem(item: Float32Array | AnyItem): AnyItem {
  const entry = isRecord(item) ? (item as AnyItem) : { tx: item as Float32Array };
  checkOptions(entry, "randomSymbols" in entry ? "a stream item of random data" : "a stream item");
  if (!("randomSymbols" in entry)) checkFloats(entry.tx, "A stream item's tx");
  return entry;
}

export async function* streamBlocks(
  host: StreamHost,
  source: StreamSource,
  pacer: Pacer,
  signal: AbortSignal | undefined,
): AsyncGenerator<Block, void, undefined> {
  if (ArrayBuffer.isView(source) || !(Symbol.iterator in Object(source) || Symbol.asyncIterator in Object(source))) {
    throw new InputError(`The stream's source is ${show(source)}. Pass an iterable of Float32Array, such as [tx].`);
  }
  const pool = new BufferPool<ArrayBuffer>();
  /** The `out` of each block from submission until the consumer is done with it. */
  const claimed: (Float32Array | GPUBuffer | undefined)[] = [];
  const staging = host.device && new DeviceStaging(host.device);

  const update = ({ scenario }: AnyItem): InputError | undefined => {
    try {
      if (scenario !== undefined) host.update(scenario);
      return undefined;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      host.warn(
        `The update at symbol ${host.nextSymbol} was refused, and the stream goes on without it. ${error.message}`,
      );
      return error;
    }
  };

  const submit = (next: Float32Array | AnyItem): Promise<() => Block> => {
    const item = asItem(next);
    const updateError = update(item);
    const lent: ArrayBuffer[] = [];
    const borrow = (floats: number): Float32Array => {
      const buffer = pool.take(
        () => new ArrayBuffer(4 * floats),
        (free) => free.byteLength >= 4 * floats,
      );
      lent.push(buffer);
      return new Float32Array(buffer, 0, floats);
    };
    // Reading ahead lets the source run again, and it may refill its arrays.
    const keep = <Values extends Float32Array | undefined>(values: Values): Values => {
      if (host.depth === 1 || !values || !isArrayOf("Float32Array", values)) return values;
      const copy = borrow(values.length);
      copy.set(values);
      return copy as Values;
    };
    const { tx, out } = "randomSymbols" in item ? {} : item;
    const symbols = "randomSymbols" in item ? item.randomSymbols : Math.floor(item.tx.length / host.layout.txFloats);
    const rxFloats = symbols * host.layout.rxFloats;
    /** Where the result waits while the consumer still needs what `out` holds. */
    let staged: Float32Array | GPUBuffer | undefined;
    if (isGpuBuffer(out)) {
      if (claimed.includes(out) && rxFloats > 0) {
        // The consumer may have mapped it for now.
        checkTarget({ usage: out.usage, size: out.size, mapState: "unmapped" } as GPUBuffer, host.device, 4 * rxFloats);
        staged = staging?.take(4 * rxFloats);
      }
    } else if (out && claimed.some((other) => other && !isGpuBuffer(other) && overlap(other, out)))
      staged = borrow(out.length);
    const kept = {
      ...item,
      tx: keep(tx),
      gains: keep(item.gains),
      gainSlopes: keep(item.gainSlopes),
      out: staged ?? out,
    };
    const airMs = host.airMs(host.nextSymbol, symbols);
    const deadlineMs = pacer.submit(airMs);
    claimed.push(out);
    return host.submit(kept as AnyItem).then((block) => () => {
      if (staged && isGpuBuffer(out)) staging?.deliver(staged as GPUBuffer, out, 4 * rxFloats);
      else if (staged && out && !isGpuBuffer(out)) {
        out.set(block.rx);
        block.rx = out.length === block.rx.length ? out : out.subarray(0, block.rx.length);
      }
      if (updateError) block.updateError = updateError;
      for (const buffer of lent) pool.give(buffer);
      pacer.deliver(symbols, airMs, deadlineMs);
      return block;
    });
  };

  try {
    for await (const finish of pipeline(
      source,
      { depth: () => host.depth, waitMs: () => pacer.waitMs(), submit },
      signal,
    )) {
      yield finish();
      claimed.shift();
    }
  } finally {
    staging?.destroy();
  }
}
