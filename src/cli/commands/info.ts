import type { Command } from "commander";
import { checkAdapter } from "../../analysis/conformance.js";
import { InputError } from "../../checks/errors.js";
import { LIMITS } from "../../checks/limits.js";
import { isRecord } from "../../checks/values.js";
import { writeFiles } from "../../io/bytes/output.js";
import { readScenarioFile } from "../../io/scenario/scenario-file.js";
import { resolveScenario } from "../../scenario/resolve.js";
import { catalogue } from "../info/catalogue.js";
import { channelPlot } from "../info/plot.js";
import { filterReport, scenarioReport } from "../info/scenario.js";
import { jsonOption, type SharedOptions, seedOption, setOption, svgOption, wholeNumber } from "../options.js";
import { printResult, type Report } from "../summary.js";

interface InfoOptions extends SharedOptions {
  svg?: string;
  user?: number;
  check?: boolean;
}

async function check(): Promise<Report> {
  const { text, ...fields } = await checkAdapter();
  if (!fields.passed) process.exitCode = 1;
  return { lines: [text], fields };
}

async function report(path: string | undefined, options: InfoOptions): Promise<Report> {
  const { svg, user, set, seed } = options;
  if (user !== undefined && svg === undefined) throw new InputError("--user chooses whom --svg draws. Add --svg.");
  if (options.check && path !== undefined)
    throw new InputError("--check tests the adapter, and takes no scenario. Leave one out.");
  if (path === undefined) {
    if ((svg ?? set ?? seed) !== undefined) throw new InputError("--svg, --set and --seed need a scenario. Name one.");
    return options.check ? check() : catalogue();
  }
  const file = await readScenarioFile(path, options);
  if (isRecord(file.scenario) && file.scenario.carrier === undefined && svg === undefined)
    return file.check(filterReport);
  const resolved = file.check(resolveScenario);
  if (svg !== undefined) await writeFiles({ [svg]: channelPlot(resolved.channel, user ?? 0) }, file.paths);
  return scenarioReport(file.scenario, resolved);
}

export function register(program: Command): void {
  program
    .command("info")
    .description("list the adapter, presets and profiles, or describe a scenario and predict its accuracy")
    .argument("[scenario]", "a YAML or JSON file")
    .option("--check", "test the WebGPU adapter against wasm, and print a report")
    .addOption(svgOption("draw a user's delay profile, and its response over frequency and time"))
    .option("--user <number>", "whom --svg draws (default 0)", wholeNumber(0, LIMITS.users))
    .addOption(setOption())
    .addOption(seedOption())
    .addOption(jsonOption())
    .action(async (path: string | undefined, options: InfoOptions) => {
      printResult(await report(path, options), options.json, options.svg === "-" || options.svg === "/dev/stdout");
    });
}
