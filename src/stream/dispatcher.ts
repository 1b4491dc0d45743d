import type { Backend, Batch } from "../backends/types.js";
import { sliceBatch } from "./slice.js";
import type { Supervisor } from "./supervisor.js";

/** Cuts batches to the backend's size, and keeps no more of them in flight than it can use. */
export class Dispatcher {
  private inFlight = 0;
  private readonly waiting: (() => void)[] = [];

  constructor(
    private readonly supervisor: Supervisor<Backend>,
    private readonly batchSymbols: number,
  ) {}

  /** Settles only when every piece has, so that nothing writes to the batch's arrays afterwards. */
  async run(batch: Batch): Promise<void> {
    const running = new Set<Promise<void>>();
    const failures: unknown[] = [];
    const sizedFor = this.supervisor.current;
    const step = Math.min(this.batchSymbols, sizedFor.maxSymbols(batch));
    for (let row = 0; row < batch.symbols && failures.length === 0; row += step) {
      if (this.inFlight < this.supervisor.current.depth) this.inFlight++;
      else await new Promise<void>((resolve) => this.waiting.push(resolve));
      const piece: Promise<void> = this.runPiece(sliceBatch(batch, row, Math.min(row + step, batch.symbols)), sizedFor)
        .catch((error) => void failures.push(error))
        .then(() => {
          running.delete(piece);
          this.passTurn();
        });
      running.add(piece);
    }
    await Promise.all(running);
    if (failures.length > 0) throw failures[0];
  }

  private passTurn(): void {
    const next = this.waiting.shift();
    if (next) next();
    else this.inFlight--;
  }

  private runPiece(piece: Batch, sizedFor: Backend): Promise<void> {
    return this.supervisor.attempt(async (backend) => {
      // A replacement may take less at once.
      const step = backend === sizedFor ? piece.symbols : backend.maxSymbols(piece);
      for (let row = 0; row < piece.symbols; row += step) {
        await backend.run(sliceBatch(piece, row, Math.min(row + step, piece.symbols)));
      }
    });
  }
}
