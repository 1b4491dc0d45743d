import { InputError } from "../checks/errors.js";
import { choice, fields, isRecord, isWhole, whole } from "../checks/values.js";

/** The columns of every user, in user order. */
export interface Allocations {
  readonly starts: number[];
  readonly widths: number[];
}

export const ALLOCATION_KEYS = ["start", "width", "step"] as const;

interface Range {
  start: number;
  width: number;
  step?: number;
}

/** A base station sends a new allocation for every user and slot, so the usual form is checked without building paths. */
function isPlainRange(value: unknown, columns: number): value is Range {
  if (!isRecord(value)) return false;
  for (const key in value) if (key !== "start" && key !== "width" && key !== "step") return false;
  const { start, width, step } = value;
  return isWhole(start, 0, columns) && isWhole(width, 1, columns) && (step === undefined || isWhole(step, 0, columns));
}

function resolveRange(value: unknown, group: number, columns: number): Range {
  if (isPlainRange(value, columns)) return value;
  const path = ["users", group, "allocation"];
  const spec = fields(value, path, ALLOCATION_KEYS);
  const width = whole(spec.width, [...path, "width"], 1, columns);
  return {
    start: whole(spec.start ?? 0, [...path, "start"], 0, columns - 1),
    width,
    step: whole(spec.step ?? width, [...path, "step"], 0, columns),
  };
}

/** Appends the columns of one group's users. */
export function allocate(into: Allocations, value: unknown, group: number, count: number, columns: number): void {
  if (typeof value === "string" && choice(value, ["users", group, "allocation"], ["all", "split"]) === "split") {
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
  const range = typeof value === "string" ? { start: 0, width: columns, step: 0 } : resolveRange(value, group, columns);
  const { start, width, step = width } = range;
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
