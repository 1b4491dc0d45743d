import { nextTask } from "../../platform/tasks.js";
import { type Batch, MERGED_BATCHES } from "../types.js";
import { continues } from "./grid.js";

/** One computing, and one behind it. Whatever comes meanwhile waits, and so joins others. */
const SUBMISSIONS_AHEAD = 2;
/** Each has a readback buffer of its own. */
const MAX_SUBMISSIONS = 3;

interface Group {
  readonly parts: Batch[];
  /** Symbols that it could still take. */
  room: number;
  readonly done: Promise<void>;
  start(): void;
}

/** Runs consecutive short batches as one, since a trip to the GPU costs more than a slot's own work. */
export class Merger {
  private open: Group | undefined;
  private readonly closed: Group[] = [];
  private running = 0;

  constructor(private readonly run: (parts: readonly Batch[]) => Promise<void>) {}

  add(batch: Batch, maxSymbols: number): Promise<void> {
    const last = this.open?.parts.at(-1);
    if (this.open && last && !(batch.symbols <= this.open.room && continues(last, batch))) this.flush();
    const group = this.open ?? this.begin(maxSymbols);
    group.parts.push(batch);
    group.room -= batch.symbols;
    if (batch.awaitedRows || group.room < batch.symbols || group.parts.length === MERGED_BATCHES) this.flush();
    else if (group.parts.length === 1) void nextTask().then(() => this.open === group && this.flushIfIdle());
    return group.done;
  }

  private begin(room: number): Group {
    const parts: Batch[] = [];
    let start = (): void => {};
    const done = new Promise<void>((resolve) => {
      start = () => resolve(this.run(parts));
    });
    this.open = { parts, room, done, start };
    return this.open;
  }

  private flushIfIdle(): void {
    if (this.running < SUBMISSIONS_AHEAD) this.flush();
  }

  private flush(): void {
    if (this.open) this.closed.push(this.open);
    this.open = undefined;
    this.startNext();
  }

  private startNext(): void {
    const group = this.running < MAX_SUBMISSIONS ? this.closed.shift() : undefined;
    if (!group) return;
    this.running++;
    const finish = (): void => {
      this.running--;
      this.startNext();
      this.flushIfIdle();
    };
    group.done.then(finish, finish);
    group.start();
  }
}
