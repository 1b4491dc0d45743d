import type { Command } from "commander";
import { describeScenario } from "../../analysis/describe.js";
import { warningsFor } from "../../analysis/sweep.js";
import { QAM_ORDERS } from "../../dsp/qam.js";
import { createEmulator } from "../../emulator/emulator.js";
import { isSingleStream } from "../../emulator/random.js";
import { isStream } from "../../io/bytes/is-stream.js";
import { withOutputs } from "../../io/bytes/output.js";
import { readScenarioFile, type ScenarioFile, scenarioFrom } from "../../io/scenario/scenario-file.js";
import { LevelMeter } from "../../model/levels.js";
import { symbolStartSample } from "../../model/timing.js";
import { formatTable } from "../../plot/text.js";
import { separationWarning } from "../../receivers/separation.js";
import { type GridChannel, resolveScenario } from "../../scenario/resolve.js";
import type { Scenario } from "../../scenario/types.js";
import { axesOption, GAINS, GRID } from "../inputs/axes.js";
import {
  addFileOptions,
  channelOption,
  channelsOption,
  formatsOf,
  type Inputs,
  offsetOption,
  withInputs,
} from "../inputs/files.js";
import { checkRecordedFrequency } from "../inputs/frequency.js";
import type { UserResult } from "../inputs/random-traffic.js";
import {
  askedSignalPower,
  type LevelOptions,
  leastNoiseVariance,
  libraryWarnings,
  reportLevels,
  signalPowerOption,
} from "../levels.js";
import { counted, Progress, warn, warningsSoFar } from "../messages.js";
import {
  backendOption,
  batchOption,
  emulatorOptions,
  firstSymbolOption,
  jsonOption,
  qamOrder,
  type SharedOptions,
  seedOption,
  setOption,
  symbolsOption,
  threadsOption,
} from "../options.js";
import { checkSlopesOut, countInBackend, type JobOptions, openSinks, streamThrough } from "../run/job.js";
import { DEFAULT_QAM, DEFAULT_SYMBOLS, measureInput, openSources, type SourceOptions } from "../run/sources.js";
import { describeInterference, printable, printResult, provenanceOf, summarise, warnIfShort } from "../summary.js";

type RunOptions = SharedOptions & SourceOptions & JobOptions & LevelOptions;

const BUILT_IN: Scenario = {
  carrier: "lte-5",
  accuracyDb: 60,
  snrDb: 25,
  users: [{ id: "hills", count: 25, allocation: "split", profile: "COST259-HTx", dopplerHz: 70 }],
};

function headline(
  { carrier, direction, users, groups }: GridChannel,
  interference: string,
  snrDb: number | undefined,
): string {
  const profiles = [...new Set(groups.map(({ profile }) => profile.name))].join(", ");
  const noise = snrDb === undefined ? "" : `, SNR ${Number(snrDb.toFixed(1))} dB`;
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
  const written = await inputs.resolve(file, options);
  checkSlopesOut(options, written.channel.ici);
  const signalPower = await askedSignalPower(options, async () =>
    measureInput(await inputs.open(options.input as string, formatsOf(options).input), written, options),
  );
  if (signalPower !== undefined) scenario.signalPower = signalPower;
  const resolved = signalPower === undefined ? written : file.check(resolveScenario);
  const { channel } = resolved;
  const description = describeScenario(scenario);
  const onWarning = libraryWarnings(options.input !== undefined && isStream(options.input));
  const emulator = await createEmulator(scenario, { ...emulatorOptions(options), onWarning });
  try {
    const sources = await openSources(inputs, resolved, options);
    const levels = new LevelMeter();
    const { symbols, seconds, piped } = await withOutputs(inputs.paths, async (outputs) => {
      const details = { backend: emulator.backend, first_symbol: firstSymbol, supplied_gains: options.gains };
      const made = {
        provenance: provenanceOf("run", scenario, channel, details),
        noiseVariance: leastNoiseVariance(channel),
      };
      const sinks = await openSinks(outputs, emulator.layout, sources, made, options);
      for (const warning of warningsFor(description, channel, options.backend)) warn(warning);
      if (options.input !== undefined) checkRecordedFrequency(scenario, await inputs.main(options));
      const inseparable = sources.traffic && !sources.gains && separationWarning(channel);
      if (inseparable) warn(inseparable);
      if (sinks.size === 0 && !sources.traffic) warn("nothing is written. Name an output with -o.");
      const progress = new Progress("symbols", sources.grid.symbols);
      const { traffic, gains } = sources;
      const running =
        traffic && !gains && sinks.size === 0 && isSingleStream(resolved)
          ? countInBackend(emulator, traffic, options, progress)
          : streamThrough(emulator, sources, sinks, options, { progress, levels });
      const symbols = await running.finally(() => progress.end());
      return { symbols, seconds: progress.seconds, piped: outputs.usesStdout };
    });
    // Random data has signalPower by its making.
    const measured = sources.traffic && !sources.gains ? undefined : reportLevels(levels, channel);
    warnIfShort(symbols, options.symbols, "symbols");

    const sampleAt = (symbol: number): number => symbolStartSample(channel.carrier, symbol);
    const airSeconds = (sampleAt(firstSymbol + symbols) - sampleAt(firstSymbol)) / channel.sampleRateHz;
    const summary = summarise(emulator, channel.seed, { count: symbols, unit: "symbols", airSeconds, seconds });
    const users = sources.traffic?.results();
    const lines = [
      headline(channel, describeInterference(description), measured?.fields.measuredSnrDb ?? channel.snrDb),
      ...(measured?.lines ?? []),
      ...(users ? userTable(users, qam) : []),
      ...summary.lines,
    ];
    printResult(
      {
        lines,
        fields: {
          ...summary.fields,
          ...measured?.fields,
          firstSymbol,
          accuracyDb: channel.accuracyDb,
          warnings: warningsSoFar(),
          qam: users && qam,
          users,
        },
      },
      options.json,
      piped,
    );
  } finally {
    emulator.destroy();
  }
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
    .addOption(channelOption())
    .addOption(offsetOption())
    .addOption(axesOption(GRID, "the order of the grids' axes, in and out"))
    .addOption(axesOption(GAINS, "the order of the gains' axes, in and out"))
    .addOption(signalPowerOption())
    .addOption(setOption())
    .addOption(symbolsOption(`symbols to run (default: all of the input, or ${DEFAULT_SYMBOLS} random ones)`))
    .addOption(firstSymbolOption())
    .addOption(seedOption())
    .addOption(backendOption())
    .addOption(threadsOption())
    .addOption(batchOption())
    .option("--realtime", "pace the output to the carrier's clock")
    .addOption(jsonOption())
    .action(async (path: string | undefined, options: RunOptions) => {
      const file =
        path === undefined
          ? await scenarioFrom({ value: BUILT_IN, locate: (error) => error }, options)
          : await readScenarioFile(path, options);
      await withInputs(file.paths, options, (inputs) => run(file, inputs, options));
    });
}
