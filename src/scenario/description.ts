// Every key of a scenario, once. The checker reads through it, and `npm run scenario` writes types.ts and
// scenario.schema.json from it. Rules that join several keys stand where the keys are read.

import { show } from "../checks/errors.js";
import { LIMITS } from "../checks/limits.js";
import { isRecord } from "../checks/values.js";
import { PRESET_NAMES } from "./presets.js";
import { PROFILE_NAMES } from "./profile-tables.js";
import { record } from "./record.js";
import {
  aliased,
  type CheckedBy,
  choice,
  complex,
  defined,
  either,
  flag,
  list,
  number,
  type Rule,
  text,
  whole,
  withRemedy,
  word,
} from "./rules.js";

export const MAX_DECIBELS = 200;
const MAX_DELAY = 1e12;

const FINITE_SNR_DB = number({ min: -MAX_DECIBELS, max: 2 * MAX_DECIBELS });
const NO_INFINITY = withRemedy(FINITE_SNR_DB, "For no noise, leave snrDb out.");
const SNR_DB: Rule<number> = {
  ...FINITE_SNR_DB,
  check: (value, path) =>
    (/^\+?\.?inf(inity)?$/i.test(show(value).replaceAll('"', "")) ? NO_INFINITY : FINITE_SNR_DB).check(value, path),
};

// Names from a table are typed as any string, so that programs can compose them.
const PRESET = defined("preset", { ...choice(PRESET_NAMES), type: "string" });
/** With no flag, as the schema's pattern can have none. */
export const TAPS_FILE = /\.([cC][sS][vV]|[tT][sS][vV]|[tT][xX][tT])$/;
const PROFILE_NAME = defined("profileName", {
  ...choice(PROFILE_NAMES),
  type: "string",
  claims: (value) => typeof value === "string" && !TAPS_FILE.test(value),
});
/** The command line replaces such a name with the file's taps before the scenario is checked. */
const PROFILE_FILE: Rule<string> = {
  ...withRemedy(
    choice(PROFILE_NAMES),
    "Only the command line and Python read a file of taps. Write its columns here, as { delaysNs: [...], powersDb: [...] }.",
  ),
  type: "string",
  schema: { type: "string", pattern: TAPS_FILE.source },
};

export const CARRIER = record(
  { name: "carrier", typeName: "CarrierSpec" },
  {
    preset: { rule: PRESET, text: "A standard carrier, such as `lte-20`. The other keys override it." },
    fftSize: {
      rule: whole({ min: 2, max: LIMITS.fftSize }),
      text: "Overriding a preset's rescales its cyclic prefix.",
    },
    subcarriers: { rule: whole({ min: 1, max: LIMITS.fftSize }), text: "The grid's columns." },
    cyclicPrefix: {
      rule: either(
        whole({ min: 0 }),
        withRemedy(word(["extended"]), 'Use a number of samples, a list of them, or "extended".'),
        list(whole({ min: 0 }), LIMITS.cyclicPrefixPattern),
      ),
      text: "Samples, a repeating list of them, or `extended`: a quarter of the FFT size.",
    },
    spacingHz: {
      rule: number({ min: 1e-3, max: 1e10 }),
      text: "Between subcarriers.",
      default: 15_000,
      unless: "a preset gives it",
    },
    dc: {
      rule: aliased("DcMode", choice(["used", "skipped", "between"])),
      text: "`skipped` leaves DC empty. `between` moves the subcarriers by half a spacing.",
      default: "used",
      unless: "a preset gives it",
    },
    frequencyHz: { rule: number({ min: 1, max: 1e13 }), text: "Needed by speedKmh and phaseCompensation." },
    phaseCompensation: { rule: flag, text: "NR's phase term for the carrier frequency.", default: false },
  },
);

export const RANGE = record(
  { name: "range" },
  {
    start: { rule: whole({ min: 0 }), text: "The first user's first column.", default: 0 },
    width: { rule: whole({ min: 1 }), text: "Columns for each user.", required: true },
    step: { rule: whole({ min: 0 }), text: "From one user's start to the next. Default: width." },
  },
);

const SPECULAR = record(
  { name: "specular" },
  {
    row: { rule: whole({ min: 0 }), text: "The tap, from 0, that is a steady tone.", required: true },
    dopplerFraction: { rule: number({ min: -1, max: 1 }), text: "Its share of the maximum Doppler.", default: 0.7 },
  },
);

const DELAYS = list(number({ min: 0, max: MAX_DELAY }), LIMITS.taps);

export const TAPS = record(
  { name: "taps", typeName: "CustomProfile", exactlyOne: ["delaysNs", "delaysSamples"] },
  {
    delaysNs: { rule: DELAYS, text: "One for each tap." },
    delaysSamples: { rule: DELAYS, text: "In place of delaysNs. They need not be whole." },
    powersDb: {
      rule: list(number({ min: -1000, max: 1000 }), LIMITS.taps),
      text: "One for each delay. They are scaled to sum to 1.",
      required: true,
    },
    specular: { rule: SPECULAR, text: "Makes one tap a steady tone." },
  },
);

const TRACK = record(
  { name: "track" },
  {
    mastSpacingM: {
      rule: number({ min: 1, max: 1e6 }),
      text: "Between base stations along the track: Ds.",
      required: true,
    },
    trackDistanceM: {
      rule: number({ min: 0.1, max: 1e6 }),
      text: "From a base station to the track: Dmin.",
      required: true,
    },
    speedKmh: { rule: number({ min: 0.1, max: 1e4 }), text: "Of the train.", required: true },
  },
);

const TRAIN = record(
  { name: "train" },
  { train: { rule: TRACK, text: "One tap that does not fade, with a passing train's Doppler.", required: true } },
);
const TRAIN_PROFILE: typeof TRAIN = {
  ...TRAIN,
  claims: (value) => isRecord(value) && Object.keys(value).some((key) => key.toLowerCase() === "train"),
};

const ANGLE = number({ min: -360, max: 360 });
const ELEMENTS = whole({ min: 1, max: LIMITS.antennasPerSide });
const SPACING = number({ min: 0, max: 1000 });

export const ARRAY = record(
  { name: "array", typeName: "AntennaArray" },
  {
    rows: { rule: ELEMENTS, text: "From the top. Element index = row + rows (column + columns x slant).", default: 1 },
    columns: { rule: ELEMENTS, text: "Along the panel's y axis.", default: 1 },
    slantsDeg: { rule: list(ANGLE, 4), text: "The polarisations at each place. 0 is vertical.", default: [0] },
    rowSpacing: { rule: SPACING, text: "In wavelengths.", default: 0.5 },
    columnSpacing: { rule: SPACING, text: "In wavelengths.", default: 0.5 },
    element: { rule: choice(["isotropic", "tr38901"]), text: "Its pattern.", default: "isotropic" },
    bearingDeg: { rule: ANGLE, text: "The azimuth that the panel faces.", default: 0 },
    downtiltDeg: { rule: ANGLE, text: "Positive is down.", default: 0 },
    rollDeg: { rule: ANGLE, text: "About the direction that it faces.", default: 0 },
  },
);

export const MATRIX_ENTRY = complex(1);
const MATRIX = aliased(
  "CorrelationMatrix",
  defined("matrix", list(list(MATRIX_ENTRY, LIMITS.antennasPerSide), LIMITS.antennasPerSide)),
);

const MATRICES = record(
  {},
  {
    tx: { rule: MATRIX, text: "Entry [i][j] is E[h_i conj(h_j)] for transmit antennas i and j. Absent: uncorrelated." },
    rx: { rule: MATRIX, text: "Entry [i][j] is E[h_i conj(h_j)] for receive antennas i and j. Absent: uncorrelated." },
  },
);

export const GROUP = record(
  { name: "group", typeName: "UserGroup" },
  {
    profile: {
      rule: either(PROFILE_NAME, PROFILE_FILE, TRAIN_PROFILE, TAPS),
      text: "A standard profile, a train, or the taps themselves. The command line also takes a CSV file of taps.",
      required: "Name one, such as EVA or flat.",
    },
    count: { rule: whole({ min: 1, max: LIMITS.users }), text: "Users, each fading independently.", default: 1 },
    allocation: {
      rule: either(choice(["all", "split"]), RANGE),
      text: "Each user's columns. Allocations may overlap.",
      default: "all",
    },
    id: {
      rule: withRemedy(either(text, number()), "Use a name or a number."),
      text: "Fading and noise are keyed on it and on the index in the group. Default: the group's position.",
    },
    dopplerHz: {
      rule: number({ min: 0 }),
      text: "The maximum Doppler shift.",
      default: 0,
      unless: "the profile gives it",
    },
    speedKmh: { rule: number({ min: 0 }), text: "In place of dopplerHz. Needs carrier.frequencyHz." },
    spectrum: {
      rule: choice(["jakes", "flat", "gaussian", "bell"]),
      text: "The Doppler spectrum of Rayleigh taps. For `gaussian`, dopplerHz is twice sigma.",
      default: "jakes",
      unless: "the profile gives it",
    },
    azimuthDeg: { rule: ANGLE, text: "CDL: added to the base station's azimuths.", default: 0 },
    azimuthStepDeg: { rule: ANGLE, text: "CDL: from one user's azimuth to the next.", default: 0 },
    travelDeg: { rule: ANGLE, text: "CDL: the azimuth of the users' travel.", default: 0 },
    normalize: { rule: flag, text: "CDL: scales each user to unit mean power over its links.", default: false },
    delaySpreadNs: {
      rule: number({ min: 0, max: MAX_DELAY }),
      text: "Scales a normalised profile such as TDL-A, which needs it.",
    },
    kFactorDb: { rule: number({ min: -100, max: 100 }), text: "The specular row's power over that of all the others." },
    correlation: {
      rule: either(choice(["low", "medium", "medium-a", "high"]), MATRICES),
      text: "Between antennas: a 3GPP level, or a matrix for each side.",
      default: "low",
    },
    gainDb: { rule: number({ min: -MAX_DECIBELS, max: MAX_DECIBELS }), text: "Path gain.", default: 0 },
    delayNs: { rule: number({ min: -MAX_DELAY, max: MAX_DELAY }), text: "Added to every tap's delay.", default: 0 },
    frequencyOffsetHz: { rule: number(), text: "Carrier offset.", default: 0 },
    snrDb: { rule: SNR_DB, text: "Downlink only: in place of the scenario's." },
  },
);

const ANTENNAS = record(
  {},
  {
    tx: { rule: whole({ min: 1, max: LIMITS.antennasPerSide }), text: "Transmit antennas.", default: 1 },
    rx: { rule: whole({ min: 1, max: LIMITS.antennasPerSide }), text: "Receive antennas.", default: 1 },
  },
);

export const SCENARIO = record(
  { typeName: "Scenario" },
  {
    carrier: {
      rule: either(PRESET, CARRIER),
      text: "A preset such as `lte-20`, or its parts. Only the time-domain filter can do without one.",
    },
    users: {
      rule: list(GROUP, LIMITS.users),
      text: "Groups of users. Users are numbered from 0 through all groups.",
      required: "List at least one group, such as { profile: EVA }.",
    },
    direction: {
      rule: aliased("Direction", choice(["downlink", "uplink"])),
      text: "From the base station to the users, or back.",
      default: "downlink",
    },
    version: { rule: whole({ min: 1, max: 1 }), text: "Of this format.", default: 1 },
    accuracyDb: {
      rule: number({ min: 30, max: 100 }),
      text: "The least signal-to-error ratio for each user, against the exact channel. In place of band, ici and residual.",
    },
    band: {
      rule: aliased(
        "Band",
        withRemedy(either(whole({ min: 0 }), word(["full", "none"])), 'Use a whole number from 0, "full" or "none".'),
      ),
      text: "Neighbouring subcarriers on each side whose interference is kept.",
      default: 16,
    },
    ici: { rule: flag, text: "Models Doppler leakage between subcarriers. Needs a band of 1 or more.", default: false },
    residual: {
      rule: choice(["drop", "noise"]),
      text: "`noise` replaces what the band drops with Gaussian noise of the same power.",
      default: "drop",
    },
    seed: { rule: whole({ min: 0, max: Number.MAX_SAFE_INTEGER }), text: "Of the fading and the noise.", default: 1 },
    antennas: { rule: ANTENNAS, text: "Per link.", default: {} },
    baseArray: { rule: ARRAY, text: "The base station's panel, for CDL profiles. It sets that side of `antennas`." },
    userArray: { rule: ARRAY, text: "Each user's panel, for CDL profiles. It sets that side of `antennas`." },
    snrDb: { rule: SNR_DB, text: "Per received element. Absent: no noise." },
    signalPower: {
      rule: number({ min: 1e-20, max: 1e15 }),
      text: "The power per element that snrDb refers to.",
      default: 1,
    },
    $schema: { rule: text, text: "For editors. latetap ignores it.", filesOnly: true },
  },
);

export type ScenarioReader = CheckedBy<typeof SCENARIO>;
export type GroupReader = CheckedBy<typeof GROUP>;
