// Time on the air is a count of samples. It moves as far as every station that is present allows, with no pacing.
import type { Path } from "./path.js";
import type { Station } from "./station.js";

/** A queue is full at this share of `samples`, within the bounds. One message or one step may take it further. */
const QUEUE = { samples: 2 ** 25, least: 2 ** 16, most: 2 ** 20 };

export class Air {
  readonly queueSamples: number;
  /** The directions that are carried. */
  readonly paths: readonly Path[];
  private readonly busy = new Set<Path>();

  constructor(
    readonly stations: readonly Station[],
    readonly downlink: Path | undefined,
    readonly uplink: Path | undefined,
    private readonly onFailure: (error: unknown) => void,
  ) {
    this.paths = [downlink, uplink].filter((path) => path !== undefined);
    const antennas = stations.reduce((sum, { sent, unread }) => sum + sent.length + unread.length, 0);
    this.queueSamples = Math.max(QUEUE.least, Math.min(QUEUE.most, Math.floor(QUEUE.samples / antennas)));
  }

  get nowSamples(): number {
    return Math.max(...this.paths.map(({ taken }) => taken));
  }

  /** Its first sample sent and its first sample read are one instant: the later of the directions' places. */
  join(station: Station): void {
    const sending = this.paths.find(({ senders }) => senders.includes(station));
    const places = this.paths.map((path) =>
      path === sending ? path.taken + station.readySamples : Math.max(path.taken, path.given),
    );
    const at = Math.max(...places);
    for (const queue of station.sent) queue.push(at - (sending as Path).taken - queue.samples);
    station.joinedAt = at;
  }

  leave(station: Station): void {
    station.joinedAt = undefined;
    for (const queue of station.unread) queue.clear();
    this.advance();
  }

  /** Filters whatever can be filtered now. */
  advance(): void {
    for (const path of this.paths) {
      const samples = this.busy.has(path) || this.fullOf(path).length > 0 ? 0 : this.readyOf(path);
      if (samples <= 0) continue;
      this.busy.add(path);
      path.step(samples).then(() => {
        this.busy.delete(path);
        // Sockets get their turn between steps.
        if (this.readyOf(path) > 0) setImmediate(() => this.advance());
      }, this.onFailure);
    }
  }

  /** Whom the air waits for now, in words. */
  waitingFor(): string[] {
    const [base] = this.stations;
    if (!base.isPresent) return [base.name];
    if (this.paths.length === 1 && !this.stations.slice(1).some(({ isPresent }) => isPresent)) return ["a radio"];
    const full = this.paths.flatMap((path) => this.fullOf(path));
    if (full.length > 0) return full.map(({ name }) => `${name} to read`);
    const idle = this.paths.flatMap(({ senders }) =>
      senders.filter(({ isPresent, readySamples }) => isPresent && readySamples === 0),
    );
    // In lockstep, those with nothing to read are waiting themselves.
    const late = idle.filter(({ unreadSamples }) => unreadSamples > 0);
    const behind =
      this.uplink && this.downlink && this.uplink.taken <= this.downlink.taken
        ? idle.filter((station) => station !== base)
        : [];
    return ([late, behind].find(({ length }) => length > 0) ?? idle).map(({ name }) => name);
  }

  private fullOf({ receivers }: Path): Station[] {
    return receivers.filter(({ unreadSamples }) => unreadSamples >= this.queueSamples);
  }

  private readyOf(path: Path): number {
    // Samples that nobody would hear are kept, but a base station that also listens must go on without radios.
    const isHeard = path.receivers.some(({ isPresent }) => isPresent) || (path === this.downlink && this.uplink);
    if (!isHeard) return 0;
    const present = path.senders.filter(({ isPresent }) => isPresent);
    if (present.length > 0) return Math.min(...present.map(({ readySamples }) => readySamples));
    const silence = path === this.uplink && this.downlink ? this.downlink.taken - path.taken : 0;
    return Math.max(silence, ...path.senders.map(({ readySamples }) => readySamples));
  }
}
