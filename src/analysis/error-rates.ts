import type { BackendName } from "../backends/types.js";
import { InputError } from "../checks/errors.js";
import { LIMITS } from "../checks/limits.js";
import { choice, fields, whole } from "../checks/values.js";
import type { Block, EmulatorOptions, StreamItem } from "../emulator/types.js";
import { type Layout, layoutOf } from "../model/layout.js";
import { Qam } from "../ofdm/qam.js";
import { type BandedReceiverOptions, createBandedReceiver, hasLateTaps } from "../receivers/banded.js";
import { OneTapEqualizer, type OneTapOptions } from "../receivers/one-tap.js";
import { separationWarning } from "../receivers/separation.js";
import { warnThrough } from "../runtime/supervisor.js";
import type { BackendOptions } from "../runtime/types.js";
import { type GridChannel, type ResolvedScenario, resolveScenario, SCENARIO_KEYS } from "../scenario/resolve.js";
import type { Scenario } from "../scenario/types.js";
import { ClusteredRate } from "./confidence.js";
import { drawSeed, randomUniform, withEmulator } from "./experiment.js";

/** The receiver that `measureErrorRates` tests, how long it counts, and where it runs. */
export interface ErrorRateOptions
  extends BackendOptions,
    Pick<EmulatorOptions, "batchSymbols">,
    Pick<BandedReceiverOptions, "qam" | "band" | "passes">,
    Pick<OneTapOptions, "method"> {
  /** Default `one-tap`, which takes `method`. `banded` takes `band` and `passes`. */
  receiver?: "one-tap" | "banded";
  /** OFDM symbols to count. Default 1000, or 100,000 with `errors`. */
  symbols?: number;
  /** Stops early at this many bit errors, but not before 10 draws of the channel. */
  errors?: number;
  /** Hears of the symbols counted so far. */
  onProgress?: (symbols: number) => void;
}

/** Rates from 0 to 1, over all users and antennas. `Low` and `High` are the ends of 95 % confidence intervals. */
export interface ErrorRates {
  /** bitErrors / bits. */
  ber: number;
  berLow: number;
  berHigh: number;
  /** symbolErrors / qamSymbols: the share of QAM points decided wrongly. */
  symbolErrorRate: number;
  symbolErrorRateLow: number;
  symbolErrorRateHigh: number;
  bitErrors: number;
  bits: number;
  symbolErrors: number;
  qamSymbols: number;
  /** OFDM symbols counted. */
  symbols: number;
  /** Independent draws of every user's channel. */
  draws: number;
  backend: BackendName;
}

// biome-ignore format: one line for each kind of option
const OPTION_KEYS: readonly (keyof ErrorRateOptions)[] = [
  "receiver", "qam", "method", "band", "passes",
  "symbols", "errors", "onProgress",
  "backend", "threads", "device", "onWarning", "batchSymbols",
];

/** With fewer, an early stop would follow the luck of the first fades. */
const LEAST_DRAWS = 10;

export const symbolBudget = ({ symbols, errors }: ErrorRateOptions): number =>
  symbols ?? (errors === undefined ? 1000 : 100_000);

const gcd = (a: number, b: number): number => (b === 0 ? a : gcd(b, a % b));

/**
 * The symbols of one draw of the fading. Few are counted, as more would mostly see the same fades again. With late taps,
 * an uncounted lead-in lets wrong decisions propagate from symbol to symbol until their rate settles.
 */
function drawShape(channel: GridChannel): { leadIn: number; counted: number } {
  if (!hasLateTaps(channel)) return { leadIn: 0, counted: 4 };
  const shape = { leadIn: 7, counted: 8 };
  // The counted symbols must visit every prefix of the pattern.
  while (gcd(shape.leadIn + shape.counted, channel.carrier.cyclicPrefix.length) > 1) shape.leadIn++;
  return shape;
}

interface Receiver {
  wants: Pick<StreamItem, "wantCsi" | "wantGains">;
  equalize(block: Block): Float32Array;
}

function receiverOf(scenario: Scenario, resolved: ResolvedScenario, options: ErrorRateOptions): Receiver {
  const { qam, band, passes, method } = options;
  const name = choice(options.receiver ?? "one-tap", ["receiver"], ["one-tap", "banded"]);
  const stray = Object.entries(name === "banded" ? { method } : { band, passes }).find(
    ([, value]) => value !== undefined,
  );
  if (stray)
    throw new InputError(`the ${name} receiver has no ${stray[0]}. Leave it out, or use the other.`, ["receiver"]);
  if (name === "banded") {
    const receiver = createBandedReceiver(scenario, { qam, band, passes });
    return { wants: { wantGains: true }, equalize: (block) => receiver.equalize(block) };
  }
  const equalizer = new OneTapEqualizer(resolved, { method });
  return { wants: { wantCsi: true }, equalize: (block) => equalizer.equalize(block.rx, block.csi) };
}

/** For each value of one symbol's estimates, [tx, packed], its place in the transmitted symbol. */
function sentPlaces({ txAntennas, txColumns, starts, widths }: Layout, uplink: boolean): number[] {
  const own = widths.flatMap((width, user) => Array.from({ length: width }, (_, i) => starts[user] + i));
  const columns = uplink ? [...own.keys()] : own;
  return Array.from({ length: txAntennas }, (_, tx) => columns.map((column) => tx * txColumns + column)).flat();
}

function countBits(word: number): number {
  let count = 0;
  for (let rest = word; rest !== 0; rest &= rest - 1) count++;
  return count;
}

class ErrorCounter {
  readonly bits = new ClusteredRate();
  readonly points = new ClusteredRate();
  symbols = 0;
  private readonly layout: Layout;
  private readonly places: number[];

  constructor(
    private readonly resolved: ResolvedScenario,
    private readonly qam: Qam,
  ) {
    this.layout = layoutOf(resolved);
    this.places = sentPlaces(this.layout, resolved.channel.direction === "uplink");
  }

  /** Counts one draw, from its symbol `from` on. */
  add(tx: Float32Array, estimates: Float32Array, from: number): void {
    const { qam, places } = this;
    const { txFloats } = this.layout;
    const scale = 1 / Math.sqrt(this.resolved.channel.signalPower);
    const label = (values: Float32Array, at: number): number =>
      (qam.decide(scale * values[at]) << qam.axisBits) | qam.decide(scale * values[at + 1]);
    const symbols = tx.length / txFloats - from;
    let [bitErrors, pointErrors] = [0, 0];
    for (let symbol = from; symbol < from + symbols; symbol++) {
      for (let i = 0; i < places.length; i++) {
        const wrong = label(tx, symbol * txFloats + 2 * places[i]) ^ label(estimates, 2 * (symbol * places.length + i));
        bitErrors += countBits(wrong);
        if (wrong !== 0) pointErrors++;
      }
    }
    this.symbols += symbols;
    this.bits.add(bitErrors, symbols * places.length * 2 * qam.axisBits);
    this.points.add(pointErrors, symbols * places.length);
  }

  result(backend: BackendName): ErrorRates {
    const { bits, points, symbols } = this;
    const { channel } = this.resolved;
    const fades = channel.groups.some((group) => !group.profile.fixed);
    const independent = (rate: ClusteredRate): number => (fades ? rate.clusters * channel.users : rate.trials);
    const [berLow, berHigh] = bits.interval(independent(bits));
    const [symbolErrorRateLow, symbolErrorRateHigh] = points.interval(independent(points));
    return {
      ...{ ber: bits.rate, berLow, berHigh },
      ...{ symbolErrorRate: points.rate, symbolErrorRateLow, symbolErrorRateHigh },
      ...{ bitErrors: bits.errors, bits: bits.trials, symbolErrors: points.errors, qamSymbols: points.trials },
      ...{ symbols, draws: bits.clusters, backend },
    };
  }
}

/**
 * Sends random QAM through a scenario and counts a receiver's errors, with the true channel known and no coding. The
 * fading is drawn afresh every few symbols, so the rates are averages over the fading at any Doppler. One seed gives
 * the same draws at every SNR, band and receiver. The intervals allow for errors that cluster within a draw.
 *
 * @throws InputError (as a rejection) for a bad scenario or option, an option of the other receiver, or a scenario
 * that the receiver refuses. It also rejects as `createEmulator` does, where the backend cannot run.
 */
export async function measureErrorRates(scenario: Scenario, given: ErrorRateOptions = {}): Promise<ErrorRates> {
  const options = fields(given, [], OPTION_KEYS) as ErrorRateOptions;
  const resolved = resolveScenario(scenario);
  const { seed, signalPower } = resolved.channel;
  const { leadIn, counted } = drawShape(resolved.channel);
  const symbols = whole(symbolBudget(options), ["symbols"], 1, LIMITS.symbol / 4);
  const enough =
    options.errors === undefined ? Infinity : whole(options.errors, ["errors"], 1, Number.MAX_SAFE_INTEGER);
  const qam = new Qam(options.qam ?? 16);
  const { backend, threads, device, onWarning, batchSymbols } = options;

  return withEmulator(scenario, { backend, threads, device, onWarning, batchSymbols }, async (emulator) => {
    const receiver = receiverOf(scenario, resolved, options);
    const inseparable = separationWarning(resolved.channel);
    if (inseparable) warnThrough(options, inseparable);
    const counter = new ErrorCounter(resolved, qam);
    const settings = fields(scenario, [], SCENARIO_KEYS) as Scenario;
    const sent: Float32Array[] = [];
    function* draws(): Generator<StreamItem> {
      for (let done = 0; done < symbols; done += counted) {
        const ownSeed = drawSeed(seed, done / counted);
        const floats = (leadIn + Math.min(counted, symbols - done)) * emulator.layout.txFloats;
        const tx = qam.randomPoints(floats, randomUniform(ownSeed), Math.sqrt(signalPower));
        sent.push(tx);
        yield { tx, scenario: { ...settings, seed: ownSeed }, ...receiver.wants };
      }
    }
    for await (const block of emulator.stream(draws())) {
      if (block.updateError) throw block.updateError;
      counter.add(sent.shift() as Float32Array, receiver.equalize(block), leadIn);
      options.onProgress?.(counter.symbols);
      if (counter.bits.errors >= enough && counter.bits.clusters >= LEAST_DRAWS) break;
    }
    return counter.result(emulator.backend);
  });
}
