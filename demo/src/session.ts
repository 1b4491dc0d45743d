import type { Cell, Frame, FromAnalysis, FromEmulation, Status, ToEmulation } from "./messages";
import type { State } from "./state";

const FRAME_MS = 100;
/** Frames slow down before the analysis takes more of a core than this, which the stream may need. */
const ANALYSIS_SHARE = 0.25;

export interface SessionEvents {
  /** `settled` is false while a newer request is on its way. */
  cell(state: State, cell: Cell, settled: boolean): void;
  frame(frame: Frame, cell: Cell): void;
  status(status: Status): void;
  error(message: string): void;
}

/**
 * The page's end of the two workers. The emulation worker streams; the analysis worker turns one of its blocks into a frame.
 * The page asks for a frame only after drawing the last, so nothing queues up under overload or in a hidden tab.
 */
export class Session {
  /** What was last asked for. A refusal puts it back to what is running. */
  state: State = { settings: {} };
  user = 0;
  private readonly emulation = new Worker(new URL("./workers/emulation.ts", import.meta.url), { type: "module" });
  private readonly analysis = new Worker(new URL("./workers/analysis.ts", import.meta.url), { type: "module" });
  private accepted?: { revision: number; state: State; cell: Cell };
  private revision = 0;
  private running = true;
  private frameDue = false;
  private stale = false;
  private askedAtMs = 0;

  constructor(private readonly events: SessionEvents) {
    const { port1, port2 } = new MessageChannel();
    this.analysis.postMessage(port2, [port2]);
    this.send({ type: "connect", analysis: port1 }, [port1]);
    this.emulation.onmessage = ({ data }: MessageEvent<FromEmulation>) => this.fromEmulation(data);
    this.analysis.onmessage = ({ data }: MessageEvent<FromAnalysis>) => this.fromAnalysis(data);
    for (const worker of [this.emulation, this.analysis]) {
      worker.onerror = (event) =>
        events.error(`A worker stopped: ${event.message ?? "it did not load"}. Reload the page.`);
    }
  }

  configure(state: State): void {
    this.state = state;
    this.send({ type: "configure", revision: ++this.revision, state });
  }

  pick(user: number): void {
    this.user = Math.max(0, Math.min(user, (this.accepted?.cell.layout.users ?? Number.POSITIVE_INFINITY) - 1));
    this.ask();
  }

  run(running: boolean): void {
    this.running = running;
    this.send({ type: "run", running });
    if (running) this.ask();
  }

  private send(message: ToEmulation, transfer: Transferable[] = []): void {
    this.emulation.postMessage(message, transfer);
  }

  private ask(): void {
    this.stale = this.frameDue;
    if (this.frameDue || !this.accepted) return;
    this.frameDue = true;
    this.askedAtMs = performance.now();
    this.send({ type: "sample", user: this.user });
  }

  private fromEmulation(message: FromEmulation): void {
    if (message.type === "status") this.events.status(message.status);
    else if (message.type === "failed") this.events.error(message.message);
    else if (message.type === "accepted") {
      this.accepted = message;
      this.pick(this.user);
      this.events.cell(message.state, message.cell, message.revision === this.revision);
    } else if (message.revision === this.revision) this.refused(message.message);
  }

  private refused(reason: string): void {
    const { accepted, state } = this;
    const opening = !state.file && Object.keys(state.settings).length === 0;
    if (accepted) {
      this.state = accepted.state;
      this.events.cell(accepted.state, accepted.cell, true);
    } else if (!opening) this.configure({ settings: {} });
    const outcome = accepted ? " Nothing was changed." : opening ? "" : " The opening scene runs instead.";
    this.events.error(reason + outcome);
  }

  private fromAnalysis(message: FromAnalysis): void {
    requestAnimationFrame(() => {
      const next = (): void => {
        this.frameDue = false;
        if (this.running || this.stale) this.ask();
      };
      const periodMs = Math.max(
        FRAME_MS,
        message.type === "frame" ? Math.min(500, message.workMs / ANALYSIS_SHARE) : 0,
      );
      setTimeout(next, this.askedAtMs + periodMs - performance.now());
      if (message.type === "failed") this.events.error(message.message);
      else if (message.frame.revision === this.accepted?.revision) this.events.frame(message.frame, this.accepted.cell);
    });
  }
}
