import { memoized } from "../../platform/memoize.js";

/** A mapping can fail a moment before the loss behind it is reported. */
const LOSS_REPORT_MS = 1000;

/** Whether a device is lost. */
class LossWatch {
  reason: string | undefined;
  private readonly waiting = new Set<() => void>();

  constructor(device: GPUDevice) {
    void device.lost.then(({ reason, message }) => {
      this.reason = message.replace(/\.$/, "") || reason;
      for (const wake of this.waiting) wake();
    });
  }

  /** Gives the report of a loss time to come. */
  async settle(): Promise<void> {
    if (this.reason !== undefined) return;
    await new Promise<void>((resolve) => {
      const done = (): void => {
        clearTimeout(timeout);
        this.waiting.delete(done);
        resolve();
      };
      const timeout = setTimeout(done, LOSS_REPORT_MS);
      this.waiting.add(done);
    });
  }
}

export const lossOf = memoized((device: GPUDevice) => new LossWatch(device));
