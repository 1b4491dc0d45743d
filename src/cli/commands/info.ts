import type { Command } from "commander";
import { describeScenario, type GroupDescription, type ScenarioDescription } from "../../analysis/describe.js";
import { findAdapter } from "../../backends/webgpu/device.js";
import { LIMITS } from "../../checks/limits.js";
import { VERSION } from "../../generated/version.js";
import { formatShape } from "../../io/samples/values.js";
import { loadScenario } from "../../io/scenario/scenario-file.js";
import { memoryBytes } from "../../model/memory.js";
import { formatCount, formatTable } from "../../plot/text.js";
import { PRESETS } from "../../scenario/presets.js";
import { PROFILE_TABLES } from "../../scenario/profile.js";
import { resolveScenario } from "../../scenario/resolve.js";
import { gainShape } from "../inputs/gains.js";
import { counted, warn } from "../messages.js";
import { jsonOption } from "../options.js";
import { brief, describeAdapter, printable, printResult } from "../summary.js";

/** Longer lists are for `--json`. */
const MOST_ROWS = 24;

type Report = { lines: string[]; fields: object };

/** `160, 144 x 6`. */
function formatPrefixes(lengths: readonly number[]): string {
  const runs: [length: number, times: number][] = [];
  for (const length of lengths) {
    const last = runs.at(-1);
    if (last?.[0] === length) last[1]++;
    else runs.push([length, 1]);
  }
  return runs.map(([length, times]) => (times > 1 ? `${length} x ${times}` : length)).join(", ");
}

async function catalogue(): Promise<Report> {
  const { adapter, reason } = await findAdapter();
  const auto = adapter && !adapter.software ? "webgpu" : "wasm";
  const presets = [...PRESETS].map(([name, preset]) => ({
    name,
    ...preset,
    sampleRateHz: preset.fftSize * preset.spacingHz,
  }));
  const profiles = Object.entries(PROFILE_TABLES).map(([name, table]) => ({ name, ...table }));
  const presetRows = presets.map(({ name, fftSize, subcarriers, spacingHz, sampleRateHz, cyclicPrefix }) =>
    [name, fftSize, subcarriers, spacingHz / 1e3, sampleRateHz / 1e6, formatPrefixes(cyclicPrefix)].map(String),
  );
  const profileRows = profiles.map(({ name, delays, delayUnit, standard }) => [
    name,
    String(delays.length),
    `${Math.max(...delays)} ${delayUnit === "normalized" ? "x delaySpreadNs" : delayUnit}`,
    standard,
  ]);
  const lines = [
    `latetap ${VERSION} on Node ${process.versions.node}`,
    `WebGPU adapter: ${adapter ? describeAdapter(adapter) : `none. ${reason}`}`,
    `Backends: ${adapter ? "webgpu, " : ""}wasm, reference. auto takes ${auto}.`,
    "",
    formatTable([["carrier preset", "FFT", "subcarriers", "kHz", "MS/s", "cyclic prefix"], ...presetRows], [0, 5]),
    "",
    formatTable([["profile", "taps", "longest delay", "source"], ...profileRows], [0, 2, 3]),
  ];
  return { lines, fields: { version: VERSION, adapter: adapter ?? null, reason, auto, presets, profiles } };
}

function limited(heading: string[], rows: string[][], textColumns: number[]): string[] {
  const more = rows.length > MOST_ROWS ? [`... and ${rows.length - MOST_ROWS} more; --json lists them all.`] : [];
  return ["", formatTable([heading, ...rows.slice(0, MOST_ROWS)], textColumns), ...more];
}

function groupLines(groups: readonly GroupDescription[]): string[] {
  const rows = groups.map(({ id, count, profile, dopplerHz, taps, lateTaps, latePower }) =>
    [printable(id), count, profile, brief(dopplerHz), taps.length, lateTaps, (100 * latePower).toFixed(2)].map(String),
  );
  const late = groups.flatMap(({ id, taps }) =>
    taps.flatMap(({ delayNs, delaySamples, excessSamples, powerDb }, tap) =>
      excessSamples > 0
        ? [
            [
              printable(id),
              String(tap),
              delayNs.toFixed(0),
              delaySamples.toFixed(2),
              excessSamples.toFixed(2),
              powerDb.toFixed(1),
            ],
          ]
        : [],
    ),
  );
  return [
    ...limited(["group", "users", "profile", "Doppler Hz", "taps", "late taps", "late power %"], rows, [0, 2]),
    ...(late.length > 0
      ? limited(["group", "late tap", "delay ns", "samples", "past the prefix", "power dB"], late, [0])
      : ["", "No late taps: every delay is inside the cyclic prefix."]),
  ];
}

const decibels = (value: number): string => (Number.isFinite(value) ? value.toFixed(1) : "exact");

function planLines({ plan, accuracyDb, groups }: ScenarioDescription): string[] {
  if (!plan) return [];
  const { method, predictedDb, groupsDb, clusters, edges, ffts } = plan;
  const parts =
    clusters.length > 0 ? `${counted(clusters.length, "cluster")} of taps, ${counted(edges, "edge")}, ` : "";
  const facts = [
    [
      "Accuracy",
      `${accuracyDb} dB asked; the worst user's predicted signal-to-error ratio is ${decibels(predictedDb)}${Number.isFinite(predictedDb) ? " dB" : ""}`,
    ],
    ["Plan", `method ${method}: ${parts}${counted(ffts, "FFT")} a symbol`],
  ];
  const clusterRows = clusters.map(({ anchorSamples, order }, i) => [i, anchorSamples, order].map(String));
  const groupRows = groups.map(({ id }, i) => [printable(id), decibels(groupsDb[i])]);
  return [
    "",
    formatTable(facts, [0, 1]),
    ...(clusters.length > 0 ? limited(["cluster", "delay, samples", "order of the gains"], clusterRows, []) : []),
    ...(groups.length > 1 ? limited(["group", "predicted dB"], groupRows, [0]) : []),
  ];
}

function accuracyLines({ accuracy, band: own, ici, plan }: ScenarioDescription): string[] {
  const rows = accuracy.map(({ band, serDb, staticSerDb }) => [
    String(band),
    decibels(serDb),
    decibels(staticSerDb),
    band === own && !plan ? "<- this scenario" : "",
  ]);
  return [
    "",
    plan
      ? "For comparison, the signal-to-error ratio that each band would give, with ici on:"
      : `Predicted signal-to-error ratio (SER) against the time domain, with ici ${ici ? "on" : "off"}:`,
    formatTable([["band", "SER dB", "late taps alone", ""], ...rows], [3]),
  ];
}

async function scenarioReport(path: string): Promise<Report> {
  const scenario = await loadScenario(path);
  const description = describeScenario(scenario);
  const { carrier, direction, layout, seed, symbolRateHz, warnings } = description;
  const bytes = memoryBytes(resolveScenario(scenario));
  const shape = (...row: number[]): string => formatShape(["symbols", ...row]);
  const mebibytes = (count: number): string => `${brief(count / 2 ** 20)} MiB`;
  const excess = bytes > LIMITS.memoryBytes ? `, over the limit of ${mebibytes(LIMITS.memoryBytes)}` : "";
  const facts = [
    [
      "Carrier",
      `${carrier.preset ?? "custom"}, ${direction}: FFT ${carrier.fftSize}, ${carrier.subcarriers} subcarriers of ${carrier.spacingHz / 1e3} kHz, DC ${carrier.dc}`,
    ],
    [
      "Timing",
      `${carrier.sampleRateHz / 1e6} MS/s, ${brief(symbolRateHz)} symbols per second, cyclic prefix ${formatPrefixes(carrier.cyclicPrefix)}`,
    ],
    [
      "Users",
      `${formatCount(layout.users)}, with ${layout.txAntennas} x ${layout.rxAntennas} antennas a link; seed ${seed}`,
    ],
    ["Grids", `${shape(layout.txAntennas, layout.txColumns)} in, ${shape(layout.rxAntennas, layout.rxColumns)} out`],
    ["Gains", shape(...gainShape(layout))],
    ["Memory", `${mebibytes(bytes)} for the tables and one symbol${excess}`],
  ];
  for (const warning of warnings) warn(warning);
  const lines = [
    formatTable(facts, [0, 1]),
    ...groupLines(description.groups),
    ...planLines(description),
    ...accuracyLines(description),
  ];
  return { lines, fields: { ...description, memoryBytes: bytes } };
}

export function register(program: Command): void {
  program
    .command("info")
    .description("list the adapter, presets and profiles, or describe a scenario and predict its accuracy")
    .argument("[scenario]", "a YAML or JSON file")
    .addOption(jsonOption())
    .action(async (path: string | undefined, { json }: { json?: boolean }) => {
      printResult(await (path === undefined ? catalogue() : scenarioReport(path)), json, false);
    });
}
