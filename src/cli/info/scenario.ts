import {
  describeScenario,
  type GroupDescription,
  linkGainsOf,
  type ScenarioDescription,
} from "../../analysis/describe.js";
import { LIMITS } from "../../checks/limits.js";
import { formatShape } from "../../io/samples/values.js";
import { memoryBytes } from "../../model/memory.js";
import { formatCount, formatTable } from "../../plot/text.js";
import { type ResolvedScenario, resolveTimeChannel } from "../../scenario/resolve.js";
import { slipWarnings } from "../../scenario/slips.js";
import type { Scenario } from "../../scenario/types.js";
import { gainShape } from "../inputs/gains.js";
import { counted, warn } from "../messages.js";
import { brief, printable, type Report } from "../summary.js";
import { formatPrefixes } from "./catalogue.js";

/** Longer lists are for `--json`. */
const MOST_ROWS = 24;
/** Stands in for a recording, to check a scenario that leaves both to one. */
const ANY_RECORDING = { sampleRateHz: 1e8, frequencyHz: 1e9 };

function limited(heading: string[], rows: string[][], textColumns: number[]): string[] {
  const more = rows.length > MOST_ROWS ? [`... and ${rows.length - MOST_ROWS} more; --json lists them all.`] : [];
  return ["", formatTable([heading, ...rows.slice(0, MOST_ROWS)], textColumns), ...more];
}

function linkGainLines(groups: readonly Pick<GroupDescription, "id" | "linkGain" | "userLinkGains">[]): string[] {
  const rows = groups.flatMap(({ id, linkGain, userLinkGains = [] }) => {
    if (linkGain === undefined) return [];
    const sorted = userLinkGains.toSorted((a, b) => a - b);
    const levels = [linkGain, sorted[0], sorted[sorted.length - 1]].map((gain) => (10 * Math.log10(gain)).toFixed(2));
    return [[printable(id), linkGain.toPrecision(3), ...levels]];
  });
  if (rows.length === 0) return [];
  return limited(["group", "mean link gain", "dB, which adds to snrDb", "weakest user", "strongest"], rows, [0]);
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
    ...linkGainLines(groups),
    ...(late.length > 0
      ? limited(["group", "late tap", "delay ns", "samples", "past the prefix", "power dB"], late, [0])
      : ["", "No late taps: every delay is inside the cyclic prefix."]),
  ];
}

const decibels = (value: number): string => (Number.isFinite(value) ? value.toFixed(1) : "no error");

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

function accuracyLines({ accuracy, band: own, ici, plan, serDb: ownDb, filterSerDb }: ScenarioDescription): string[] {
  const filterError = Math.max(0, 10 ** (-filterSerDb / 10) - 10 ** (-ownDb / 10));
  const rows = accuracy.map(({ band, serDb, staticSerDb }) => [
    String(band),
    decibels(serDb),
    decibels(staticSerDb),
    decibels(-10 * Math.log10(filterError + 10 ** (-serDb / 10))),
    band === own && !plan ? "<- this scenario" : "",
  ]);
  return [
    "",
    plan
      ? "For comparison, the signal-to-error ratio that each band would give, with ici on:"
      : `Predicted signal-to-error ratio in dB, with ici ${ici ? "on" : "off"}:`,
    formatTable([["band", "against the model", "late taps alone", "against filter", ""], ...rows], [4]),
    ...(filterError > 0
      ? [
          `The time-domain filter interpolates fractional delays, so expect it to agree with this scenario to ${decibels(filterSerDb)} dB.`,
        ]
      : []),
  ];
}

export function scenarioReport(scenario: Scenario, resolved: ResolvedScenario): Report {
  const description = describeScenario(scenario);
  const { carrier, direction, layout, seed, symbolRateHz, warnings } = description;
  const bytes = memoryBytes(resolved);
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

/** A scenario with no carrier. What depends on the recording is left out. */
export function filterReport(scenario: Scenario): Report {
  const channel = resolveTimeChannel(scenario, ANY_RECORDING);
  const { direction, seed, users, txAntennas, rxAntennas } = channel;
  const groups = channel.groups.map(({ id, count, profile, dopplerHz }, i) => {
    const { speedKmh } = scenario.users[i];
    const inSamples = profile.written.unit === "samples";
    const taps = profile.delaysSamples.map((delay, tap) => ({
      [inSamples ? "delaySamples" : "delayNs"]: inSamples ? delay : (1e9 * delay) / ANY_RECORDING.sampleRateHz,
      powerDb: 10 * Math.log10(profile.powers[tap]),
    }));
    const longest = Math.max(...taps.map(({ delaySamples, delayNs }) => delaySamples ?? delayNs));
    const motion = speedKmh === undefined ? `${brief(dopplerHz)} Hz` : `${speedKmh} km/h`;
    return {
      row: [
        printable(id),
        count,
        profile.name,
        motion,
        taps.length,
        `${brief(longest)} ${inSamples ? "samples" : "ns"}`,
      ].map(String),
      fields: {
        id,
        count,
        profile: profile.name,
        ...(speedKmh === undefined ? { dopplerHz } : { speedKmh }),
        ...linkGainsOf(channel.groups[i]),
        taps,
      },
    };
  });
  const warnings = slipWarnings(channel);
  for (const warning of warnings) warn(warning);
  const facts = [
    ["Carrier", "none, so it is for filter, at the recording's sample rate"],
    ["Users", `${formatCount(users)}, ${direction}, with ${txAntennas} x ${rxAntennas} antennas a link; seed ${seed}`],
  ];
  const table = limited(
    ["group", "users", "profile", "Doppler", "taps", "longest delay"],
    groups.map(({ row }) => row),
    [0, 2],
  );
  return {
    lines: [formatTable(facts, [0, 1]), ...table, ...linkGainLines(groups.map(({ fields }) => fields))],
    fields: { direction, seed, groups: groups.map(({ fields }) => fields), warnings },
  };
}
