import { parse } from "csv-parse/sync";
import { InputError, messageOf, show } from "../../checks/errors.js";
import { LIMITS } from "../../checks/limits.js";
import { decodeText, placed } from "../../scenario/text.js";
import type { CustomProfile } from "../../scenario/types.js";
import { readSmallFile } from "../bytes/small-file.js";

interface Row {
  line: number;
  cells: string[];
}

const MAX_BYTES = 2 ** 20;
const NUMBER = /^[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?$/i;
const EXAMPLE = 'such as "delay_ns,power_db"';

/** Nanoseconds in one of each unit. */
const DELAY_UNITS: [RegExp, number | "samples"][] = [
  [/\b(ps|picosec\w*)\b/, 1e-3],
  [/\b(ns|nsec|nanosec\w*)\b/, 1],
  [/\b(us|usec|microsec\w*)\b/, 1e3],
  [/\b(ms|msec|millisec\w*)\b/, 1e6],
  [/\b(s|sec|seconds?)\b/, 1e9],
  [/\bsamples?\b/, "samples"],
];
const DELAY_NAME = /\b(delays?|tau|toa)\b/;
const POWER_NAME = /\b(powers?|gains?|level|pdp|amplitudes?|magnitudes?|loss|attenuation)\b/;

/** `delaysNs`, `DELAY_NS` and `Delay (ns)` all become separate lower-case words. */
function words(heading: string): string {
  return heading
    .replace(/[µμ]/g, "u")
    .replace(/(delays?|powers?|gains?)(?=ns|us|ms|samples|db|lin)/gi, "$1 ")
    .toLowerCase()
    .replace(/[^a-z]+/g, " ");
}

function split(text: string, delimiter: string): Row[] {
  const spaced =
    delimiter === " "
      ? text
          .replace(/^ +| +$/gm, "")
          .replace(/ +(?=[([])/g, "_")
          .replace(/ +/g, " ")
      : text;
  const rows: Row[] = [];
  parse(spaced, {
    delimiter,
    record_delimiter: "\n",
    relax_column_count: true,
    relax_quotes: true,
    on_record: (record: string[], { lines }) => {
      const cells = record.map((cell) =>
        cell
          .trim()
          .replace(/^"(.*)"$/, "$1")
          .replace(/[−–]/g, "-"),
      );
      while (cells.at(-1) === "") cells.pop();
      if (cells.length > 0) rows.push({ line: lines, cells });
      return null;
    },
  });
  return rows;
}

const isData = ({ cells }: Row): boolean => cells.filter((cell) => NUMBER.test(cell)).length >= 2;
/** A spreadsheet's error, such as #N/A or #DIV/0!, is a bad cell and no comment. */
const isSheetError = ({ cells }: Row): boolean =>
  /^#(\p{Lu}[\p{Lu}/0]*[!?]?|#+)$/u.test(cells[0]) && cells.some((cell) => NUMBER.test(cell));
const isComment = (row: Row): boolean => /^(#|%|\/\/)/.test(row.cells[0]) && !isSheetError(row);

/** Commas come last but for spaces, as they may be decimal commas. */
function readRows(text: string): Row[] {
  let fault = "";
  for (const delimiter of ["\t", ";", "|", ",", " "]) {
    try {
      const rows = split(text, delimiter);
      if (rows.some((row) => isData(row) && !isComment(row))) return rows;
    } catch (error) {
      fault = ` (${messageOf(error)})`;
    }
  }
  throw new InputError(`no row holds two numbers${fault}. Give a header, ${EXAMPLE}, then one tap a row.`);
}

/** The one column whose heading has the name, or failing that the unit. */
function findColumn({ line, cells }: Row, kind: string, patterns: RegExp[]): number {
  for (const pattern of patterns) {
    const found = cells.flatMap((cell, column) => (pattern.test(words(cell)) ? [column] : []));
    if (found.length === 1) return found[0];
    if (found.length > 1) {
      const names = found.map((column) => show(cells[column])).join(" and ");
      throw new InputError(`line ${line}: the columns ${names} could each be the ${kind}. Keep one.`);
    }
  }
  throw new InputError(`line ${line}: no column is named as the ${kind}. Give a header with units, ${EXAMPLE}.`);
}

/** 1,090 is a thousand and ninety in one country and just over one in the next. */
const MAYBE_THOUSANDS = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;

function readColumn(rows: Row[], column: number): number[] {
  const telling = rows.flatMap(({ cells }) => cells).filter((cell) => NUMBER.test(cell) && !MAYBE_THOUSANDS.test(cell));
  const [points, commas] = [".", ","].map((mark) => telling.some((cell) => cell.includes(mark)));
  return rows.map(({ line, cells }) => {
    const cell = cells[column] ?? "";
    if (!NUMBER.test(cell)) {
      throw new InputError(`line ${line}: ${show(cell)} is not a number. Write it plainly, such as 1250.5.`);
    }
    // The other cells tell which mark is the decimal one. Where they do not, it is the point.
    if (MAYBE_THOUSANDS.test(cell) && (cell.includes(",") ? points || !commas : commas)) {
      throw new InputError(
        `line ${line}: ${show(cell)} is ambiguous: its mark may be a decimal or a thousands separator. Use decimal points and no thousands separators.`,
      );
    }
    return Number(cell.replace(",", "."));
  });
}

function powersInDb(values: number[], header: Row, column: number, rows: Row[]): number[] {
  const heading = words(header.cells[column]);
  if (/\bdb[mw]?\b/.test(heading)) return /loss|attenuation/.test(heading) ? values.map((db) => -db) : values;
  const scale = /amplitude|magnitude/.test(heading)
    ? 20
    : /power.*\b(lin|linear|m?w)\b|\blinear power/.test(heading)
      ? 10
      : 0;
  if (scale === 0) {
    throw new InputError(
      `line ${header.line}: ${show(header.cells[column])} has no unit, so it is ambiguous. Name it power_db, power_linear or amplitude.`,
    );
  }
  const bad = values.findIndex((value) => value <= 0);
  if (bad < 0) return values.map((value) => scale * Math.log10(value));
  throw new InputError(`line ${rows[bad].line}: ${values[bad]} is not above 0. Remove the tap, or name the unit dB.`);
}

/** A number beside a unit or an operator, as in `x10 ns`, `1e-9 s`, `0.1 dB` or `/100`. A column's own number is none. */
const FACTOR =
  /(?:(?<![a-z])x|[×*/^])\s*\d[\d.]*(?:e-?\d+)?|\d[\d.]*(?:e-?\d+|\s*[×*^]|[\s_]*(?=[pnuµμm]?s(?:ec\w*)?\b|samples?\b|db))/i;

function checkOneUnit({ line, cells }: Row, column: number, units: readonly RegExp[], names: string): void {
  const heading = cells[column];
  // A sample rate would otherwise be named as two units of time.
  const [rate = ""] = /[kMG]?Sa?\/s/.exec(heading) ?? [];
  const found = [...units.map((unit) => unit.exec(words(heading.replace(rate, "")))?.[0]), rate].filter(Boolean);
  const factor = FACTOR.exec(heading.replace(/[12]0\W*log(10)?/i, ""))?.[0].trim();
  if (found.length < 2 && !factor) return;
  const fault = found.length > 1 ? `two units, ${found[0]} and ${found[1]}` : `the factor ${show(factor)}`;
  throw new InputError(
    `line ${line}: ${show(heading)} has ${fault}, so it is ambiguous. Convert the column, and name it ${names}.`,
  );
}

const namesDelay = ({ cells }: Row): boolean => cells.some((cell) => DELAY_NAME.test(words(cell)));

/** The header is the last row of words before the numbers. A row of units below it joins it. */
function findHeader(before: Row[], firstLine: number): Row {
  const [last, previous] = before
    .filter((row) => row.cells.length >= 2 && (namesDelay(row) || !isComment(row)))
    .reverse();
  if (!last) {
    throw new InputError(`line ${firstLine}: there is no header, so the units are ambiguous. Add one, ${EXAMPLE}.`);
  }
  if (namesDelay(last) || !previous || !namesDelay(previous)) return last;
  return { line: previous.line, cells: previous.cells.map((cell, i) => `${cell} ${last.cells[i] ?? ""}`) };
}

/** A measured power delay profile, as spreadsheets and instruments save it. Units come from the header, never a guess. */
export function parseDelayProfile(input: string | Uint8Array): CustomProfile {
  // NumPy's savetxt puts the header behind a comment mark.
  const all = readRows(decodeText(input).replace(/^[#%] +(?=.*(delay|tau))/gim, "#"));
  const hasNumber = (row: Row): boolean => !isComment(row) && row.cells.some((cell) => NUMBER.test(cell));
  // Lines of settings above the header may hold numbers too, so the header's own words come first.
  const headed = all.findIndex((row) => namesDelay(row) && row.cells.length > 1 && !hasNumber(row));
  const start = all.findIndex((row, i) => i > headed && hasNumber(row) && (headed >= 0 || isData(row)));
  if (start < 0) throw new InputError(`line ${all[headed].line}: no taps follow the header. Put it above them.`);
  const header = findHeader(all.slice(0, start), all[start].line);
  const rows = all.slice(start).filter((row) => !isComment(row));
  if (rows.length > LIMITS.taps) throw new InputError(`${rows.length} taps are too many. Keep ${LIMITS.taps} at most.`);
  const long = rows.find(({ cells }) => cells.length > header.cells.length);
  if (long) {
    throw new InputError(
      `line ${long.line}: ${long.cells.length} values under ${header.cells.length} headings are ambiguous. With decimal commas, separate the columns by semicolons.`,
    );
  }

  const delayColumn = findColumn(header, "delay", [DELAY_NAME, /\b(time|ns|us|samples)\b/]);
  const powerColumn = findColumn(header, "power", [POWER_NAME, /\bdbm?\b/]);
  checkOneUnit(
    header,
    delayColumn,
    [...DELAY_UNITS.map(([pattern]) => pattern), /\b([kmg]?hz|[kmg]?sps)\b/],
    "delay_ns, delay_us, delay_s or delay_samples",
  );
  checkOneUnit(header, powerColumn, [/\bdb[mw]?\b/, /\blin(ear)?\b/], "power_db, power_linear or amplitude");
  const unit = DELAY_UNITS.find(([pattern]) => pattern.test(words(header.cells[delayColumn])))?.[1];
  if (unit === undefined) {
    throw new InputError(
      `line ${header.line}: ${show(header.cells[delayColumn])} has no unit, so it is ambiguous. Name it delay_ns, delay_us, delay_s or delay_samples.`,
    );
  }
  const delays = readColumn(rows, delayColumn);
  const early = delays.findIndex((delay) => delay < 0);
  if (early >= 0)
    throw new InputError(`line ${rows[early].line}: the delay ${delays[early]} is negative. Use 0 or more.`);
  const powersDb = powersInDb(readColumn(rows, powerColumn), header, powerColumn, rows);
  if (unit === "samples") return { delaysSamples: delays, powersDb };
  return { delaysNs: delays.map((delay) => Number((delay * unit).toPrecision(15))), powersDb };
}

export async function loadDelayProfile(path: string): Promise<CustomProfile> {
  const bytes = await readSmallFile(path, MAX_BYTES, "a delay profile");
  try {
    return parseDelayProfile(bytes);
  } catch (error) {
    throw placed(error, path);
  }
}
