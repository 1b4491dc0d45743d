export interface Tick {
  readonly value: number;
  readonly label: string;
  /** Drawn raised after the label. Many fonts lack Unicode's superscript minus. */
  readonly exponent?: string;
}

export interface Axis {
  /** With its unit. */
  readonly label: string;
  /** A logarithmic axis leaves out values that are not positive. */
  readonly log?: boolean;
  /** Default: round values that cover the data. */
  readonly ticks?: readonly Tick[];
}

export interface Scale {
  readonly ticks: readonly Tick[];
  /** True when the axis can show the value. */
  shows(value: number): boolean;
  /** The value's place in pixels, held within the axis. */
  place(value: number): number;
}

const MAX_DECADE_TICKS = 10;
/** Up to this many decades get ticks at 2 and 5 too, as decades alone would be too few to read values from. */
const MAX_DIVIDED_DECADES = 3;

const signed = (value: number): string => String(value).replace("-", "−");

/** Multiples of `step` that cover `low` to `high`; at least two. */
function covering(low: number, high: number, step: number): number[] {
  const first = Math.floor(low / step + 1e-9);
  const last = Math.max(first + 1, Math.ceil(high / step - 1e-9));
  return Array.from({ length: last - first + 1 }, (_, i) => Number(((first + i) * step).toPrecision(12)));
}

function dividedDecades(exponents: readonly number[], low: number, high: number): Tick[] {
  const values = exponents.flatMap((exponent) => [1, 2, 5].map((digit) => Number(`${digit}e${exponent}`)));
  const first = Math.max(
    0,
    values.findLastIndex((value) => value <= low),
  );
  const last = Math.max(
    first + 1,
    values.findIndex((value) => value >= high),
  );
  return values.slice(first, last + 1).map((value) => ({ value, label: String(value) }));
}

function logTicks(low: number, high: number): Tick[] {
  const step = Math.max(1, Math.ceil(Math.log10(high / low) / MAX_DECADE_TICKS));
  const exponents = covering(Math.log10(low), Math.log10(high), step);
  const plain = exponents.every((exponent) => exponent >= -2 && exponent <= 4);
  if (plain && exponents.length <= MAX_DIVIDED_DECADES + 1) return dividedDecades(exponents, low, high);
  return exponents.map((exponent) => {
    const value = Number(`1e${exponent}`);
    return plain ? { value, label: String(value) } : { value, label: "10", exponent: signed(exponent) };
  });
}

function linearTicks(low: number, high: number): Tick[] {
  const rough = (high - low || Math.abs(high) || 1) / 8;
  const unit = 10 ** Math.floor(Math.log10(rough));
  const step = unit * ([1, 2, 5].find((multiple) => multiple * unit >= rough) ?? 10);
  return covering(low, high, step).map((value) => ({ value, label: signed(value) }));
}

export function scaleOf(axis: Axis, values: readonly number[], fromPixel: number, toPixel: number): Scale {
  const shows = (value: number): boolean => Number.isFinite(value) && (!axis.log || value > 0);
  const shown = values.filter(shows).sort((a, b) => a - b);
  const [least = 1, most = 1] = [shown[0], shown.at(-1)];
  const ticks = axis.ticks ?? (axis.log ? logTicks : linearTicks)(least, most);
  const warp = axis.log ? Math.log10 : (value: number): number => value;
  const ends = [least, most, ...ticks.map((tick) => tick.value)].map(warp);
  const low = Math.min(...ends);
  const span = Math.max(...ends) - low || 1;
  const place = (value: number): number => {
    const share = axis.log && value <= 0 ? 0 : Math.max(0, Math.min(1, (warp(value) - low) / span));
    return Number((fromPixel + share * (toPixel - fromPixel)).toFixed(1));
  };
  return { ticks, shows, place };
}
