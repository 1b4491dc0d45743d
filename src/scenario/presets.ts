import type { DcMode, Direction } from "./types.js";

export interface Preset {
  fftSize: number;
  subcarriers: number;
  cyclicPrefix: readonly number[];
  spacingHz: number;
  dc: Record<Direction, DcMode>;
}

const SUBCARRIERS_PER_BLOCK = 12;

/** TS 36.211: MHz, resource blocks and the conventional FFT size. */
const LTE = [
  ["1.4", 6, 128],
  ["3", 15, 256],
  ["5", 25, 512],
  ["10", 50, 1024],
  ["15", 75, 1536],
  ["20", 100, 2048],
] as const;

/** Resource blocks by spacing (kHz), then by MHz. */
type BlockTable = Record<number, Record<number, number>>;

/** TS 38.101-1 Table 5.3.2-1. */
// biome-ignore format: one row of the table a line
const NR_FR1: BlockTable = {
  15: { 3: 15, 5: 25, 10: 52, 15: 79, 20: 106, 25: 133, 30: 160, 35: 188, 40: 216, 45: 242, 50: 270 },
  30: { 5: 11, 10: 24, 15: 38, 20: 51, 25: 65, 30: 78, 35: 92, 40: 106, 45: 119, 50: 133, 60: 162, 70: 189, 80: 217, 90: 245, 100: 273 },
  60: { 10: 11, 15: 18, 20: 24, 25: 31, 30: 38, 35: 44, 40: 51, 45: 58, 50: 65, 60: 79, 70: 93, 80: 107, 90: 121, 100: 135 },
};

/** TS 38.521-2. */
const NR_FR2: BlockTable = {
  60: { 50: 66, 100: 132, 200: 264 },
  120: { 50: 32, 100: 66, 200: 132, 400: 264 },
};

/** One half millisecond of normal prefixes (TS 38.211 5.3.1). LTE's are those of 15 kHz. */
function normalPrefixes(fftSize: number, spacingKhz: number): number[] {
  const scale = spacingKhz / 15;
  return Array.from({ length: 7 * scale }, (_, symbol) => ((symbol === 0 ? 144 + 16 * scale : 144) * fftSize) / 2048);
}

function cellular(blocks: number, fftSize: number, spacingKhz: number, dc: Preset["dc"]): Preset {
  const cyclicPrefix = normalPrefixes(fftSize, spacingKhz);
  return { fftSize, subcarriers: blocks * SUBCARRIERS_PER_BLOCK, cyclicPrefix, spacingHz: spacingKhz * 1000, dc };
}

function nrPresets(prefix: string, table: BlockTable): [string, Preset][] {
  return Object.entries(table).flatMap(([khz, row]) =>
    Object.entries(row).map(([mhz, blocks]): [string, Preset] => {
      // The smallest power of two that is at most 85 % occupied.
      const fftSize = 2 ** Math.ceil(Math.log2((blocks * SUBCARRIERS_PER_BLOCK) / 0.85));
      return [`${prefix}-${mhz}-${khz}`, cellular(blocks, fftSize, Number(khz), { downlink: "used", uplink: "used" })];
    }),
  );
}

export const PRESETS: ReadonlyMap<string, Preset> = new Map([
  ...LTE.map(([mhz, blocks, fftSize]): [string, Preset] => [
    `lte-${mhz}`,
    cellular(blocks, fftSize, 15, { downlink: "skipped", uplink: "between" }),
  ]),
  ...nrPresets("nr", NR_FR1),
  ...nrPresets("nr-fr2", NR_FR2),
  [
    "wifi-20",
    {
      fftSize: 64,
      subcarriers: 52,
      cyclicPrefix: [16],
      spacingHz: 312_500,
      dc: { downlink: "skipped", uplink: "skipped" },
    },
  ],
]);

export const PRESET_NAMES: readonly string[] = [...PRESETS.keys()];
