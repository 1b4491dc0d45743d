import { formatCount } from "../plot/text.js";

const isTerminal = process.stderr.isTTY === true;
const ERASE_LINE = isTerminal ? "\r\x1b[J" : "";

let isQuiet = false;

/** For a first pass over an input, whose messages the second will give. */
export async function quietly<T>(job: () => Promise<T>): Promise<T> {
  isQuiet = true;
  try {
    return await job();
  } finally {
    isQuiet = false;
  }
}

/** A line on stderr, in place of any progress line. */
export function note(message: string): void {
  if (!isQuiet) process.stderr.write(`${ERASE_LINE}${message}\n`);
}

const warnings = new Set<string>();

/** A command and the library may find the same fault, so each is printed once. */
export function warn(message: string): void {
  if (!warnings.has(message)) note(`warning: ${message}`);
  if (!isQuiet) warnings.add(message);
}

export const warningsSoFar = (): string[] => [...warnings];

/** `1 channel`, `1,200 channels`. */
export function counted(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** Progress on stderr: one rewritten line on a terminal, and a line now and then in a log. Short runs show none. */
export class Progress {
  private readonly startMs = performance.now();
  private dueMs = this.startMs + (isTerminal ? 500 : 2000);

  constructor(
    private readonly unit: string,
    private readonly total?: number,
  ) {}

  get seconds(): number {
    return (performance.now() - this.startMs) / 1000;
  }

  update(done: number): void {
    const nowMs = performance.now();
    if (nowMs < this.dueMs || done === 0) return;
    this.dueMs = nowMs + (isTerminal ? 200 : 10_000);
    const rate = done / this.seconds;
    const line = this.total
      ? `${Math.floor((100 * done) / this.total)} %: ${formatCount(done)} of ${formatCount(this.total)} ${this.unit}, ${formatCount((this.total - done) / rate)} s left`
      : `${formatCount(done)} ${this.unit}, ${formatCount(rate)} a second`;
    process.stderr.write(isTerminal ? `${ERASE_LINE}${line}` : `${line}\n`);
  }

  /** Clears the line. */
  end(): void {
    process.stderr.write(ERASE_LINE);
  }
}

/** A status on stderr: rewritten in place on a terminal, and a line now and then in a log. */
export class StatusLine {
  private readonly timer: NodeJS.Timeout;

  constructor(read: () => string) {
    let logged = "";
    const show = (): void => {
      const line = read();
      // The cursor goes back over the rows that the line wraps to, so that the next text replaces it.
      const wraps = Math.floor((line.length - 1) / (process.stderr.columns || 80));
      if (isTerminal) process.stderr.write(`${ERASE_LINE}${line}${wraps ? `\x1b[${wraps}A` : ""}\r`);
      else if (line !== logged) note(line);
      logged = line;
    };
    this.timer = setInterval(show, isTerminal ? 500 : 1000);
  }

  end(): void {
    clearInterval(this.timer);
  }
}
