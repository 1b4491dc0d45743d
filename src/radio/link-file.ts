// The link file: the stations' addresses, and a scenario for each direction.
import { dirname, isAbsolute, join } from "node:path";
import { InputError, show } from "../checks/errors.js";
import { LIMITS } from "../checks/limits.js";
import { fields, flag, isRecord, list, number } from "../checks/values.js";
import { readSmallFile } from "../io/bytes/small-file.js";
import { readScenarioFile, type ScenarioFile, scenarioFrom } from "../io/scenario/scenario-file.js";
import { MAX_SCENARIO_BYTES, parseSource } from "../scenario/parse-source.js";
import { type Channel, resolveTimeChannel } from "../scenario/resolve.js";
import { placed } from "../scenario/text.js";
import type { Direction, Scenario } from "../scenario/types.js";
import { type Addresses, resolveAddresses } from "./addresses.js";
import { reciprocalOf } from "./reciprocal.js";

export interface Link {
  readonly sampleRateHz: number;
  /** The base station, then the radios. */
  readonly stations: readonly Addresses[];
  readonly downlink: Channel | undefined;
  readonly uplink: Channel | undefined;
}

const KEYS = ["sampleRateHz", "base", "radios", "downlink", "uplink", "reciprocal"] as const;

/** The link's own faults get its lines. A scenario's are placed by `ScenarioFile`. */
function resolveStations(value: unknown): Pick<Link, "sampleRateHz" | "stations"> {
  const spec = fields(value, [], KEYS);
  const [down, up] = [spec.downlink !== undefined, spec.uplink !== undefined];
  if (!down && !up) throw new InputError("it carries nothing. Add a downlink, an uplink or both.");
  if (spec.sampleRateHz === undefined)
    throw new InputError("is missing. Give the radios' rate: srsRAN's base_srate.", ["sampleRateHz"]);
  const seen = new Set<string>();
  const base = resolveAddresses(spec.base, ["base"], { from: down, to: up }, seen);
  const radios = list(spec.radios, ["radios"], LIMITS.radios).map((radio, i) =>
    resolveAddresses(radio, ["radios", i], { from: up, to: down }, seen),
  );
  const odd = radios.findIndex(
    ({ from, to }) => from.length !== radios[0].from.length || to.length !== radios[0].to.length,
  );
  if (odd >= 0)
    throw new InputError("has another number of antennas than the first radio. Give all as many addresses.", [
      "radios",
      odd,
    ]);
  return { sampleRateHz: number(spec.sampleRateHz, ["sampleRateHz"], 1e-3, 1e15), stations: [base, ...radios] };
}

async function openScenario(
  written: unknown,
  direction: Direction,
  path: string,
  paths: Set<string>,
): Promise<ScenarioFile> {
  const named = typeof written === "string" && (isAbsolute(written) ? written : join(dirname(path), written));
  if (named) paths.add(named);
  else if (!isRecord(written))
    throw placed(new InputError(`${show(written)} is not allowed. Give a scenario, or its file.`, [direction]), path);
  const inline = { value: written, locate: (error: unknown) => placed(error, direction) };
  const file = await (named ? readScenarioFile(named) : scenarioFrom(inline, {}, path));
  for (const each of file.paths) paths.add(each);
  return file;
}

function checkFits(channel: Channel, [base, ...radios]: Link["stations"]): Channel {
  const [sender, receiver] = channel.direction === "downlink" ? [base, radios[0]] : [radios[0], base];
  if (channel.users !== radios.length) {
    throw new InputError(
      `there are ${channel.users}, but the link has ${radios.length} radios. Give one user for each radio.`,
      ["users"],
    );
  }
  if (channel.txAntennas === sender.from.length && channel.rxAntennas === receiver.to.length) return channel;
  throw new InputError(
    `there are ${channel.txAntennas} x ${channel.rxAntennas}, but the link has addresses for ${sender.from.length} x ${receiver.to.length}. Give one address for each antenna.`,
    ["antennas"],
  );
}

/** The key sets the direction, and the addresses set the antennas where the scenario has none. */
function completed(scenario: Scenario, direction: Direction, [base, radio]: Link["stations"]): Scenario {
  if (!isRecord(scenario)) return scenario;
  const [sender, receiver] = direction === "downlink" ? [base, radio] : [radio, base];
  const isStated = ["antennas", "baseArray", "userArray"].some((key) => key in scenario);
  return {
    ...(isStated ? {} : { antennas: { tx: sender.from.length, rx: receiver.to.length } }),
    ...scenario,
    direction,
  };
}

/** Adds to `paths` every file that it tries to read, so that they can be watched even if one is wrong. */
export async function readLinkFile(path: string, paths = new Set<string>()): Promise<Link> {
  paths.add(path);
  const bytes = await readSmallFile(path, MAX_SCENARIO_BYTES, "a link file");
  const inLink = <Result>(read: () => Result, locate = (error: unknown): unknown => error): Result => {
    try {
      return read();
    } catch (error) {
      throw placed(locate(error), path);
    }
  };
  const { value, locate } = inLink(() => parseSource(bytes));
  const { sampleRateHz, stations } = inLink(() => resolveStations(value), locate);
  const spec = fields(value, [], KEYS);
  const [down, up] = [
    spec.downlink === undefined ? undefined : await openScenario(spec.downlink, "downlink", path, paths),
    spec.uplink === undefined ? undefined : await openScenario(spec.uplink, "uplink", path, paths),
  ];
  const resolve = (scenario: Scenario): Channel => checkFits(resolveTimeChannel(scenario, { sampleRateHz }), stations);
  const downlink = down?.check((scenario) => resolve(completed(scenario, "downlink", stations)));
  const isReciprocal = inLink(() => flag(spec.reciprocal ?? false, ["reciprocal"]), locate);
  const uplink = up?.check((written) => {
    if (!isRecord(written)) return resolve(written);
    const { reciprocal = isReciprocal, ...rest } = written as Scenario & { reciprocal?: unknown };
    const scenario = completed(rest, "uplink", stations);
    if (!flag(reciprocal, ["reciprocal"]))
      return resolve({ seed: downlink && (downlink.seed + 1) % 2 ** 53, ...scenario });
    if (!down || !downlink)
      throw new InputError("true needs a downlink to follow. Add one, or remove it.", ["reciprocal"]);
    return checkFits(reciprocalOf(rest, completed(down.scenario, "downlink", stations), downlink), stations);
  });
  return { sampleRateHz, stations, downlink, uplink };
}
