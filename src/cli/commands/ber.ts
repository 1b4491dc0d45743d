import { basename } from "node:path";
import { type Command, InvalidArgumentError } from "commander";
import { describeScenario } from "../../analysis/describe.js";
import { type ErrorRateOptions, type ErrorRates, measureErrorRates, symbolBudget } from "../../analysis/error-rates.js";
import { InputError } from "../../checks/errors.js";
import { LIMITS } from "../../checks/limits.js";
import { VERSION } from "../../generated/version.js";
import { checkOutputPath, writeFiles } from "../../io/bytes/output.js";
import { readScenarioFile } from "../../io/scenario/scenario-file.js";
import { QAM_ORDERS, type QamOrder } from "../../ofdm/qam.js";
import { toCsv } from "../../plot/csv.js";
import { linePlot } from "../../plot/svg.js";
import { formatCount, formatTable } from "../../plot/text.js";
import { MAX_DECIBELS } from "../../scenario/group.js";
import { resolveScenario } from "../../scenario/resolve.js";
import type { Scenario } from "../../scenario/types.js";
import { Progress, warn } from "../messages.js";
import { type SharedBackend, withOneDevice } from "../one-device.js";
import * as shared from "../options.js";
import { optionsWithoutRepeats, warningsFor } from "../scenario-warnings.js";
import { describeInterference } from "../summary.js";

interface BerOptions extends shared.SharedOptions, Pick<ErrorRateOptions, "errors" | "method" | "passes"> {
  snr?: number[];
  receiver: "one-tap" | "banded";
  receiverBand?: number | "full";
  qam: QamOrder;
  csv?: string;
  svg?: string;
}

/** `snrDb` is null in a scenario without noise. */
type RatePoint = { snrDb: number | null } & Omit<ErrorRates, "backend">;

const MAX_POINTS = 1000;
const decibelValue = shared.realNumber(-MAX_DECIBELS, 2 * MAX_DECIBELS);

function parseRange(text: string): number[] {
  const parts = text.split(":").map(decibelValue);
  if (parts.length === 1) return parts;
  const [from, step, to] = parts;
  const steps = from === to ? 0 : Math.floor((to - from) / step + 1e-9);
  if (parts.length !== 3 || !(steps >= 0 && Number.isFinite(steps))) {
    throw new InvalidArgumentError("Use FROM:STEP:TO with a step that leads from one to the other, such as 0:5:40.");
  }
  return Array.from({ length: Math.min(steps, MAX_POINTS) + 1 }, (_, i) => Number((from + i * step).toFixed(9)));
}

function parseSweep(text: string): number[] {
  const values = text.split(",").flatMap(parseRange);
  if (values.length > MAX_POINTS) throw new InvalidArgumentError(`Use at most ${MAX_POINTS} points.`);
  return values;
}

function parseQam(text: string): number {
  const order = /^qpsk$/i.test(text) ? 4 : Number(text.replace(/-?qam$/i, ""));
  if (QAM_ORDERS.includes(order as QamOrder)) return order;
  throw new InvalidArgumentError(`Use one of: ${QAM_ORDERS.join(", ")}.`);
}

const parseBand = (text: string): number | "full" =>
  /^full$/i.test(text) ? "full" : shared.wholeNumber(0, LIMITS.fftSize)(text);

/** The scenario at each SNR of the sweep, or as it is without one. */
function sweepOf(scenario: Scenario, snrsDb: readonly number[] | undefined): Scenario[] {
  if (!snrsDb) return [scenario];
  const own = scenario.users.findIndex((group) => typeof group.snrDb === "number");
  if (own >= 0) warn(`--snr replaces users[${own}].snrDb. To keep groups apart in a sweep, give them gainDb.`);
  const users = scenario.users.map(({ snrDb: _replaced, ...group }) => group);
  return snrsDb.map((snrDb) => ({ ...scenario, users, snrDb }));
}

async function measureSweep(
  sweep: readonly Scenario[],
  options: BerOptions,
  sharedBackend: SharedBackend,
): Promise<[RatePoint[], string]> {
  const { receiver, receiverBand: band, qam, method, passes, symbols, errors } = options;
  const { firstSymbol: _none, ...emulator } = sharedBackend.options;
  const settings = { ...emulator, receiver, band, qam, method, passes, symbols, errors };
  const budget = symbolBudget(settings);
  const progress = new Progress("symbols", errors === undefined ? budget * sweep.length : undefined);
  const points: RatePoint[] = [];
  const backends = new Set<string>();
  for (const scenario of sweep) {
    const before = points.reduce((sum, point) => sum + point.symbols, 0);
    const onProgress = (done: number): void => progress.update(before + done);
    const { backend, ...rates } = await measureErrorRates(scenario, { ...settings, onProgress });
    points.push({ snrDb: scenario.snrDb ?? null, ...rates });
    backends.add(backend);
  }
  progress.end();
  return [points, [...backends].join(", ")];
}

function table(points: readonly RatePoint[]): string {
  const rate = (value: number): string => (value === 0 ? "0" : value.toExponential(2));
  const rows = points.map((point) => [
    String(point.snrDb ?? "-"),
    rate(point.ber),
    `${rate(point.berLow)} to ${rate(point.berHigh)}`,
    rate(point.symbolErrorRate),
    `${rate(point.symbolErrorRateLow)} to ${rate(point.symbolErrorRateHigh)}`,
    formatCount(point.bitErrors),
    formatCount(point.symbols),
  ]);
  const header = ["SNR dB", "BER", "95 % interval", "symbol errors", "95 % interval", "bit errors", "OFDM symbols"];
  return formatTable([header, ...rows]);
}

function plot(title: string, subtitle: string, points: readonly RatePoint[]): string {
  const curve = (label: string, key: "ber" | "symbolErrorRate") => ({
    label,
    points: points
      .map((point) => ({
        x: point.snrDb ?? Infinity,
        y: point[key],
        low: point[`${key}Low`],
        high: point[`${key}High`],
      }))
      .sort((a, b) => a.x - b.x),
  });
  return linePlot({
    title,
    subtitle,
    x: { label: "SNR per element (dB)" },
    y: { label: "Error rate, with 95 % interval", log: true },
    series: [curve("Bits", "ber"), curve("QAM symbols", "symbolErrorRate")],
  });
}

function checkOutputs({ csv, svg, json }: BerOptions, sweep: readonly Scenario[], inputs: readonly string[]): void {
  const paths = [csv, svg, json ? "-" : undefined].filter((path) => path !== undefined);
  const twice = paths.find((path, i) => paths.indexOf(path) < i);
  if (twice)
    throw new InputError(`${twice === "-" ? "stdout" : twice} is named for two outputs. Give each its own file.`);
  if (svg !== undefined && typeof sweep[0].snrDb !== "number") {
    throw new InputError("--svg plots against SNR, and the scenario has no snrDb. Add --snr, such as --snr 0:5:40.");
  }
  for (const path of paths) checkOutputPath(path, inputs);
}

async function ber(path: string, options: BerOptions): Promise<void> {
  const { receiver, qam, csv, svg, json } = options;
  const file = await readScenarioFile(path, options);
  file.check(resolveScenario);
  const sweep = sweepOf(file.scenario, options.snr);
  checkOutputs(options, sweep, file.paths);
  // What a setting drops matters most where the noise is lowest.
  const quietest = sweep.reduce((best, next) => ((next.snrDb ?? 0) > (best.snrDb ?? 0) ? next : best));
  const description = describeScenario(quietest);
  const { plan, seed, accuracyDb, band } = description;
  for (const warning of warningsFor(description, options)) {
    warn(options.snr && warning !== plan?.warning ? `at ${quietest.snrDb} dB, ${warning}` : warning);
  }

  const [points, backend] = await withOneDevice(optionsWithoutRepeats(description, options), (sharedBackend) =>
    measureSweep(sweep, options, sharedBackend),
  );
  const summary = `${qam === 4 ? "QPSK" : `${qam}-QAM`}, ${receiver} receiver, channel ${describeInterference(description)}, seed ${seed}, backend ${backend}`;
  const files: Record<string, string> = {};
  if (csv !== undefined) files[csv] = toCsv(Object.keys(points[0]) as (keyof RatePoint)[], points);
  if (svg !== undefined) files[svg] = plot(`Error rates: ${basename(path)}`, summary, points);
  await writeFiles(files, file.paths);
  if (json)
    console.log(JSON.stringify({ version: VERSION, backend, seed, accuracyDb, band, qam, receiver, points }, null, 2));
  else if (!("-" in files || "/dev/stdout" in files)) console.log(`${summary}\n\n${table(points)}`);
}

export function register(program: Command): void {
  program
    .command("ber")
    .description("measure bit and symbol error rates against SNR")
    .argument("<scenario>", "a YAML or JSON scenario")
    .option("--snr <sweep>", "dB: FROM:STEP:TO, one value, or a list with commas (default: the scenario's)", parseSweep)
    .option("--receiver <name>", "one-tap or banded", shared.oneOf(["one-tap", "banded"]), "one-tap")
    .option("--qam <order>", "4 (QPSK), 16, 64, 256 or 1024", parseQam, 16)
    .addOption(shared.symbolsOption("OFDM symbols at each SNR (default 1000; with --errors, at most 100000)"))
    .option("--errors <count>", "stop an SNR early at this many bit errors", shared.wholeNumber(1, 1e15))
    .option("--method <name>", "one-tap: mmse (default) or zf", shared.oneOf(["mmse", "zf"]))
    .option("--receiver-band <band>", "banded: diagonals of Phi known on each side, or full (default 16)", parseBand)
    .option("--passes <count>", "banded: solves for each symbol (default 3)", shared.wholeNumber(1, 16))
    .option("--csv <file>", "write the points as CSV")
    .option("--svg <file>", "write a plot")
    .addOption(shared.jsonOption())
    .addOption(shared.seedOption())
    .addOption(shared.backendOption())
    .addOption(shared.threadsOption())
    .addOption(shared.batchOption())
    .action(ber);
}
