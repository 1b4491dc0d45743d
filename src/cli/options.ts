import { InvalidArgumentError, Option } from "commander";
import type { BackendName } from "../backends/types.js";
import { LIMITS } from "../checks/limits.js";
import { suggest } from "../checks/names.js";
import type { EmulatorOptions } from "../emulator/types.js";
import { warn } from "./messages.js";

/** The values of the shared options, as commander hands them to an action. */
export interface SharedOptions {
  backend?: BackendName | "auto";
  threads?: number;
  batch?: number;
  seed?: number;
  symbols?: number;
  firstSymbol?: number;
  json?: boolean;
}

const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

function numberParser(kind: string, accepts: (value: number) => boolean, min: number, max: number) {
  return (text: string): number => {
    const value = DECIMAL.test(text.trim()) ? Number(text) : Number.NaN;
    if (accepts(value) && value >= min && value <= max) return value;
    throw new InvalidArgumentError(`Use a ${kind} from ${min} to ${max}.`);
  };
}

/** A parser for commander. It takes exponents, as in `1.2e9`. */
export function wholeNumber(min: number, max: number): (text: string) => number {
  return numberParser("whole number", Number.isInteger, min, max);
}

export function realNumber(min: number, max: number): (text: string) => number {
  return numberParser("number", Number.isFinite, min, max);
}

/** A parser for one of some names, in any letter case. */
export function oneOf<Name extends string>(names: readonly Name[]): (text: string) => Name {
  return (text) => {
    const name = names.find((candidate) => candidate.toLowerCase() === text.toLowerCase());
    if (name === undefined) throw new InvalidArgumentError(suggest(text, names));
    return name;
  };
}

export const backendOption = (): Option =>
  new Option("--backend <name>", "auto (default: a hardware GPU, else wasm), webgpu, wasm or reference").argParser(
    oneOf(["auto", "webgpu", "wasm", "reference"]),
  );

export const threadsOption = (): Option =>
  new Option("--threads <count>", "threads for wasm (default 1)").argParser(wholeNumber(1, 256));

export const batchOption = (): Option =>
  new Option("--batch <symbols>", "most symbols computed at once; results do not depend on it").argParser(
    wholeNumber(1, LIMITS.symbol),
  );

export const seedOption = (): Option =>
  new Option("--seed <number>", "replaces the scenario's seed").argParser(wholeNumber(0, Number.MAX_SAFE_INTEGER));

export const symbolsOption = (description = "OFDM symbols to run"): Option =>
  new Option("--symbols <count>", description).argParser(wholeNumber(1, LIMITS.symbol));

export const firstSymbolOption = (): Option =>
  new Option("--first-symbol <number>", "the input's first symbol, with silence before it (default 0)").argParser(
    wholeNumber(0, LIMITS.symbol),
  );

export const jsonOption = (): Option => new Option("--json", "print the results as JSON");

/** The library's options for the shared ones. */
export function emulatorOptions({ backend, threads, batch, firstSymbol }: SharedOptions): EmulatorOptions {
  return { backend, threads, batchSymbols: batch, firstSymbol, onWarning: warn };
}
