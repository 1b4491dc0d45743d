import type { State } from "./state";

const PANEL = `carrier: { preset: lte-3, frequencyHz: 2e9 }
direction: uplink
accuracyDb: 60
snrDb: 25
seed: 1
baseArray: { columns: 2, slantsDeg: [45, -45], element: tr38901 }
users:
  - { count: 9, allocation: split, profile: CDL-C, delaySpreadNs: 700, speedKmh: 5, azimuthDeg: -100, azimuthStepDeg: 30 }
`;

/** Each is a set of changes to the opening scene, or a file. */
export const SCENES: readonly (State & { name: string; hint: string })[] = [
  { name: "Hilly terrain", hint: "LTE 5 MHz. Echoes from the hills arrive after the prefix.", settings: {} },
  { name: "Long prefix", hint: "A prefix that covers nearly every echo.", settings: { cp: "128" } },
  {
    name: "City, no prefix",
    hint: "Short echoes, and nothing to absorb them.",
    settings: { profile: "ETU", cp: "0" },
  },
  {
    name: "Fast train",
    hint: "No late tap, but Doppler leaks between subcarriers.",
    settings: { profile: "COST259-RAx", speed: "350" },
  },
  {
    name: "5G uplink",
    hint: "NR at 30 kHz has half the prefix of LTE.",
    settings: { carrier: "nr-20-30", direction: "uplink", users: "17", profile: "ETU" },
  },
  { name: "1000 users", hint: "LTE 20 MHz, full.", settings: { carrier: "lte-20", users: "1000" } },
  {
    name: "Antenna panel",
    hint: "CDL-C: users at their own azimuths, heard by four antennas.",
    settings: {},
    file: { name: "panel.yaml", text: PANEL },
  },
  {
    name: "Three ways",
    hint: "No interference, the paper's band and a set accuracy, each measured.",
    settings: { compare: "on" },
  },
];
