// The antenna arrays, and where a CDL group stands between them.
import { InputError, show } from "../checks/errors.js";
import { LIMITS } from "../checks/limits.js";
import { ARRAY, type GroupReader, type ScenarioReader } from "./description.js";
import type { Profile } from "./profile.js";
import { CDL_ANGLES } from "./profile-tables.js";
import type { AntennaArray, Direction } from "./types.js";

export type Panel = Readonly<Required<AntennaArray>>;

export interface Antennas {
  readonly txAntennas: number;
  readonly rxAntennas: number;
  readonly baseArray: Panel;
  readonly userArray: Panel;
}

export interface Geometry extends Pick<Antennas, "baseArray" | "userArray"> {
  readonly baseTransmits: boolean;
  readonly azimuthDeg: number;
  readonly azimuthStepDeg: number;
  readonly travelDeg: number;
  readonly normalize: boolean;
}

const elementsOf = ({ rows, columns, slantsDeg }: Panel): number => rows * columns * slantsDeg.length;

/** Without an array, a side's antennas are a row of vertical isotropic elements. */
function resolvePanel(spec: ScenarioReader, key: "baseArray" | "userArray", side: "tx" | "rx"): Panel {
  const antennas = spec.read("antennas");
  const array = spec.read(key) ?? ARRAY.check({ columns: antennas.read(side) }, [key]);
  const panel = Object.fromEntries(ARRAY.keyNames.map((name) => [name, array.read(name)])) as AntennaArray as Panel;
  const elements = elementsOf(panel);
  if (elements > LIMITS.antennasPerSide) {
    throw new InputError(`${elements} elements are too many. Use at most ${LIMITS.antennasPerSide}.`, [key]);
  }
  if (!antennas.has(side) || antennas.read(side) === elements) return panel;
  throw new InputError(
    `${antennas.read(side)} is not the ${elements} elements of ${key}. Remove it, or change the array.`,
    antennas.at(side),
  );
}

export function resolveAntennas(spec: ScenarioReader, direction: Direction): Antennas {
  const isDown = direction === "downlink";
  const tx = resolvePanel(spec, isDown ? "baseArray" : "userArray", "tx");
  const rx = resolvePanel(spec, isDown ? "userArray" : "baseArray", "rx");
  const [txAntennas, rxAntennas] = [elementsOf(tx), elementsOf(rx)];
  if (txAntennas * rxAntennas > LIMITS.linksPerUser) {
    throw new InputError(`${txAntennas} x ${rxAntennas} is too many. Keep tx x rx within ${LIMITS.linksPerUser}.`, [
      spec.has("baseArray") ? "baseArray" : "antennas",
    ]);
  }
  return { txAntennas, rxAntennas, baseArray: isDown ? tx : rx, userArray: isDown ? rx : tx };
}

const CDL_KEYS = ["azimuthDeg", "azimuthStepDeg", "travelDeg", "normalize"] as const;

/** Undefined for a profile with no angles. */
export function resolveGeometry(
  spec: GroupReader,
  { name }: Profile,
  { baseArray, userArray, direction }: Antennas & { direction: Direction },
): Geometry | undefined {
  if (!CDL_ANGLES[name]) {
    const key = CDL_KEYS.find((each) => spec.has(each) && spec.read(each));
    if (!key) return undefined;
    throw new InputError(
      `${show(spec.given[key])} would be ignored, as profile ${name} has no angles. Remove it, or use a profile such as CDL-C.`,
      spec.at(key),
    );
  }
  if (spec.read("correlation") !== "low") {
    throw new InputError(
      `${show(spec.given.correlation)} does not apply to ${name}, whose angles correlate the antennas. Remove it, and set baseArray and userArray.`,
      spec.at("correlation"),
    );
  }
  return {
    baseArray,
    userArray,
    baseTransmits: direction === "downlink",
    azimuthDeg: spec.read("azimuthDeg"),
    azimuthStepDeg: spec.read("azimuthStepDeg"),
    travelDeg: spec.read("travelDeg"),
    normalize: spec.read("normalize"),
  };
}
