import { InputError } from "../checks/errors.js";
import { type Fields, fields, isRecord, isWhole } from "../checks/values.js";
import { GROUP, RANGE } from "./description.js";

/** The columns of every user, in user order. */
export interface Allocations {
  readonly starts: number[];
  readonly widths: number[];
}

const ALLOCATION = GROUP.keys.allocation;

interface Range {
  start?: number;
  width: number;
  step?: number;
}

/** A base station sends a new allocation for every user and slot, so the usual forms are checked without building paths. */
function isPlainRange(value: unknown, columns: number): value is Range {
  if (!isRecord(value)) return false;
  for (const key in value) if (key !== "start" && key !== "width" && key !== "step") return false;
  const { start, width, step } = value;
  return (
    (start === undefined || isWhole(start, 0, columns)) &&
    isWhole(width, 1, columns) &&
    (step === undefined || isWhole(step, 0, columns))
  );
}

function resolveAllocation(written: unknown, group: number, columns: number): Range | "split" {
  const value =
    (written as Fields<"allocation">).allocation ??
    fields(written, ["users", group], GROUP.keyNames).allocation ??
    ALLOCATION.default;
  if (isPlainRange(value, columns)) return value;
  const spec =
    value === "all" || value === "split" ? value : ALLOCATION.rule.check(value, ["users", group, "allocation"]);
  if (spec === "split") return spec;
  if (spec === "all") return { start: 0, width: columns, step: 0 };
  const width = spec.read("width", { max: columns });
  return { start: spec.read("start", { max: columns - 1 }), width, step: spec.read("step", { max: columns }) };
}

/** Appends the columns of one group's users. `written` is the group, whose other keys have been checked. */
export function allocate(into: Allocations, written: unknown, group: number, count: number, columns: number): void {
  const range = resolveAllocation(written, group, columns);
  if (range === "split") {
    if (count > columns) {
      throw new InputError(
        `"split" cannot share ${columns} columns among ${count} users. Lower count, or overlap them with { start, width, step: 0 }.`,
        ["users", group, "allocation"],
      );
    }
    for (let i = 0; i < count; i++) {
      const start = Math.floor((i * columns) / count);
      into.starts.push(start);
      into.widths.push(Math.floor(((i + 1) * columns) / count) - start);
    }
    return;
  }
  const { start = RANGE.keys.start.default, width, step = width } = range;
  const end = start + (count - 1) * step + width;
  if (end > columns) {
    throw new InputError(
      `start ${start}, width ${width} and step ${step} take user ${count - 1} to column ${end - 1}, but the last column is ${columns - 1}. Lower one of them, or count.`,
      ["users", group, "allocation"],
    );
  }
  for (let i = 0; i < count; i++) {
    into.starts.push(start + i * step);
    into.widths.push(width);
  }
}
