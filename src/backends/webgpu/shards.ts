import type { Gains } from "../../fading/supplied.js";
import type { Plan } from "../../model/plan.js";
import { memoized } from "../../platform/memoize.js";
import type { Batch } from "../types.js";

/** The plans of a plan's first and second half of users. Uplink noise belongs to the receiver, so only one has it. */
const halvesOf = memoized(({ channel, userChannels }: Plan): Plan[] => {
  const cut = Math.ceil(userChannels.length / 2);
  const listed = Math.min(cut, channel.users);
  return [
    { channel: { ...channel, users: listed }, userChannels: userChannels.slice(0, cut) },
    { channel: { ...channel, users: channel.users - listed, snrDb: undefined }, userChannels: userChannels.slice(cut) },
  ];
});

/** The same part of each of an array's rows, in floats. */
class Columns {
  constructor(
    private readonly rowFloats: number,
    private readonly start: number,
    private readonly floats: number,
  ) {}

  blank(whole: Float32Array): Float32Array {
    return new Float32Array(this.floats && (whole.length / this.rowFloats) * this.floats);
  }

  take(whole: Float32Array): Float32Array {
    const part = this.blank(whole);
    for (let to = 0, from = this.start; to < part.length; to += this.floats, from += this.rowFloats) {
      part.set(whole.subarray(from, from + this.floats), to);
    }
    return part;
  }

  put(part: Float32Array | undefined, whole: Float32Array | undefined): void {
    for (let from = 0, to = this.start; part && from < part.length; from += this.floats, to += this.rowFloats) {
      whole?.set(part.subarray(from, from + this.floats), to);
    }
  }
}

/** Runs a batch as two, with half of the users each. It serves where one symbol is too much for the device. */
export async function runInHalves(batch: Batch, run: (half: Batch) => Promise<void>): Promise<void> {
  const { channel } = batch.plan;
  const { starts, widths, packedColumns } = batch.placement;
  const uplink = channel.direction === "uplink";
  const userGainFloats = 2 * channel.rxAntennas * channel.txAntennas * channel.maxTaps;
  let firstUser = 0;
  let offset = 0;
  if (uplink) batch.rx.fill(0);

  for (const plan of halvesOf(batch.plan)) {
    const own = widths.slice(firstUser, firstUser + plan.channel.users);
    const columns = own.reduce((sum, width) => sum + width, 0);
    const packed = new Columns(2 * packedColumns, 2 * offset, 2 * columns);
    const gains = new Columns(channel.users * userGainFloats, firstUser * userGainFloats, own.length * userGainFloats);
    const gainsBy = (method: "take" | "blank", all: Gains | undefined): Gains | undefined =>
      all && {
        values: gains[method](all.values),
        slopes: all.slopes && gains[method](all.slopes),
        perSymbol: all.perSymbol,
      };
    const tails = batch.tails?.users
      .map((tail) => ({ ...tail, userChannel: tail.userChannel - firstUser }))
      .filter(({ userChannel }) => userChannel >= 0 && userChannel < plan.userChannels.length);
    const half: Batch = {
      ...batch,
      plan,
      placement: { starts: starts.slice(firstUser, firstUser + own.length), widths: own, packedColumns: columns },
      tx: uplink ? packed.take(batch.tx) : batch.tx,
      previous: uplink ? packed.take(batch.previous) : batch.previous,
      tails: batch.tails && tails && { ...batch.tails, users: tails },
      supplied: gainsBy("take", batch.supplied),
      wanted: gainsBy("blank", batch.wanted),
      rx: uplink ? new Float32Array(batch.rx.length) : packed.blank(batch.rx),
      csi: batch.csi && packed.blank(batch.csi),
    };
    await run(half);
    if (uplink) for (let i = 0; i < half.rx.length; i++) batch.rx[i] += half.rx[i];
    else packed.put(half.rx, batch.rx);
    packed.put(half.csi, batch.csi);
    gains.put(half.wanted?.values, batch.wanted?.values);
    gains.put(half.wanted?.slopes, batch.wanted?.slopes);
    firstUser += plan.userChannels.length;
    offset += columns;
  }
}
