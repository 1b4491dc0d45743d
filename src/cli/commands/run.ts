import { type Command, InvalidArgumentError } from "commander";
import { describeScenario } from "../../analysis/describe.js";
import { createEmulator } from "../../emulator/emulator.js";
import { withOutputs } from "../../io/bytes/output.js";
import { readScenarioFile, type ScenarioFile } from "../../io/scenario/scenario-file.js";
import { symbolStartSample } from "../../model/timing.js";
import { QAM_ORDERS } from "../../ofdm/qam.js";
import { formatTable } from "../../plot/text.js";
import { type GridChannel, resolveScenario } from "../../scenario/resolve.js";
import type { Scenario } from "../../scenario/types.js";
import { addFileOptions, channelsOption, type Inputs, offsetOption, withInputs } from "../inputs/files.js";
import type { UserResult } from "../inputs/random-traffic.js";
import { counted, Progress, warn } from "../messages.js";
import {
  backendOption,
  batchOption,
  firstSymbolOption,
  jsonOption,
  type SharedOptions,
  seedOption,
  symbolsOption,
  threadsOption,
} from "../options.js";
import { checkSlopesOut, type JobOptions, openSinks, streamThrough } from "../run/job.js";
import { DEFAULT_QAM, DEFAULT_SYMBOLS, openSources, type SourceOptions } from "../run/sources.js";
import { optionsWithoutRepeats, warningsFor } from "../scenario-warnings.js";
import { describeInterference, printable, printResult, provenanceOf, summarise, warnIfShort } from "../summary.js";

type RunOptions = SharedOptions & SourceOptions & JobOptions;

const BUILT_IN: Scenario = {
  carrier: "lte-5",
  accuracyDb: 60,
  snrDb: 25,
  users: [{ id: "hills", count: 25, allocation: "split", profile: "COST259-HTx", dopplerHz: 70 }],
};

function builtIn(seed: number | undefined): ScenarioFile {
  const scenario = { ...BUILT_IN, seed };
  return { scenario, paths: [], check: (checker) => checker(scenario) };
}

function headline({ carrier, direction, users, groups, snrDb }: GridChannel, interference: string): string {
  const profiles = [...new Set(groups.map(({ profile }) => profile.name))].join(", ");
  const noise = snrDb === undefined ? "" : `, SNR ${snrDb} dB`;
  return `${carrier.preset ?? `FFT ${carrier.fftSize}`} ${direction}, ${counted(users, "user")} (${profiles}), ${interference}${noise}.`;
}

function userTable(users: readonly UserResult[], qam: number): string[] {
  const rate = (value: number): string => (value > 0 ? value.toExponential(2) : "0");
  const rows = users.map(({ user, group, start, width, evmPercent, symbolErrorRate, ber }) => [
    String(user),
    printable(group),
    `${start}-${start + width - 1}`,
    evmPercent.toFixed(1),
    rate(symbolErrorRate),
    rate(ber),
  ]);
  return [
    `Random ${qam === 4 ? "QPSK" : `${qam}-QAM`}, into a one-tap receiver that knows the channel:`,
    "",
    formatTable([["user", "group", "columns", "EVM %", "symbol error rate", "bit error rate"], ...rows], [1]),
    "",
  ];
}

async function run(file: ScenarioFile, inputs: Inputs, options: RunOptions): Promise<void> {
  const { scenario } = file;
  const { firstSymbol = 0, qam = DEFAULT_QAM } = options;
  const resolved = file.check(resolveScenario);
  const { channel } = resolved;
  checkSlopesOut(options, channel.ici);
  const description = describeScenario(scenario);
  const emulator = await createEmulator(scenario, optionsWithoutRepeats(description, options));
  try {
    const sources = await openSources(inputs, resolved, options);
    const { symbols, seconds, piped, warnings } = await withOutputs(inputs.paths, async (outputs) => {
      const details = { backend: emulator.backend, first_symbol: firstSymbol, supplied_gains: options.gains };
      const provenance = provenanceOf("run", scenario, channel, details);
      const sinks = await openSinks(outputs, emulator.layout, sources, provenance, options);
      const warnings = warningsFor(description, options);
      if (sinks.size === 0 && !sources.traffic) warnings.push("nothing is written. Name an output with -o.");
      for (const warning of warnings) warn(warning);
      const progress = new Progress("symbols", sources.grid.symbols);
      const symbols = await streamThrough(emulator, sources, sinks, options, progress).finally(() => progress.end());
      return { symbols, seconds: progress.seconds, piped: outputs.usesStdout, warnings };
    });
    warnIfShort(symbols, options.symbols, "symbols");

    const sampleAt = (symbol: number): number => symbolStartSample(channel.carrier, symbol);
    const airSeconds = (sampleAt(firstSymbol + symbols) - sampleAt(firstSymbol)) / channel.sampleRateHz;
    const summary = summarise(emulator, channel.seed, { count: symbols, unit: "symbols", airSeconds, seconds });
    const users = sources.traffic?.results();
    const lines = [
      headline(channel, describeInterference(description)),
      ...(users ? userTable(users, qam) : []),
      ...summary.lines,
    ];
    printResult(
      {
        lines,
        fields: { ...summary.fields, firstSymbol, accuracyDb: channel.accuracyDb, warnings, qam: users && qam, users },
      },
      options.json,
      piped,
    );
  } finally {
    emulator.destroy();
  }
}

function qamOrder(text: string): number {
  const order = /^qpsk$/i.test(text) ? 4 : Number(text.replace(/-?qam$/i, ""));
  if (QAM_ORDERS.some((known) => known === order)) return order;
  throw new InvalidArgumentError(`Use one of: ${QAM_ORDERS.join(", ")}.`);
}

export function register(program: Command): void {
  const command = program
    .command("run")
    .description("send a grid or an OFDM waveform through every user's channel")
    .argument("[scenario]", "a YAML or JSON file (default: 25 LTE users in hilly terrain)");
  addFileOptions(command, "a grid or a waveform (default: random QAM)", "the received grid", { required: false })
    .option("--gains <file>", "tap gains in place of the fading: [symbol, user, rx, tx, tap]")
    .option("--gain-slopes <file>", "the supplied gains' change per sample, for accuracyDb or ici")
    .option("--gains-out <file>", "write the tap gains")
    .option("--gain-slopes-out <file>", "write the gains' change per sample, with accuracyDb or ici")
    .option("--csi-out <file>", "write the true channel: [symbol, rx, tx, packed]")
    .option("--tx-out <file>", "write the transmitted grid")
    .option("--qam <order>", `of the random data: ${QAM_ORDERS.join(", ")} (default ${DEFAULT_QAM})`, qamOrder)
    .addOption(channelsOption("of a waveform; the number of transmit antennas means whole grids"))
    .addOption(offsetOption())
    .addOption(symbolsOption(`symbols to run (default: all of the input, or ${DEFAULT_SYMBOLS} random ones)`))
    .addOption(firstSymbolOption())
    .addOption(seedOption())
    .addOption(backendOption())
    .addOption(threadsOption())
    .addOption(batchOption())
    .option("--realtime", "pace the output to the carrier's clock")
    .addOption(jsonOption())
    .action(async (path: string | undefined, options: RunOptions) => {
      const file = path === undefined ? builtIn(options.seed) : await readScenarioFile(path, options);
      await withInputs(file.paths, options, (inputs) => run(file, inputs, options));
    });
}
