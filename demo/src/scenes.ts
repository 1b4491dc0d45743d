import type { Settings } from "./state";

/** Each is a set of changes to the opening scene. */
export const SCENES: readonly { name: string; hint: string; settings: Settings }[] = [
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
];
