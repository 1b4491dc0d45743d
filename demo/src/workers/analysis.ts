// The worker that turns a block of the live stream into a frame, so that measuring never makes the stream late.
import { type Frame, type FromAnalysis, messageOf, type Sample } from "../messages";
import { withBand } from "./cell";
import { Ladder } from "./ladder";
import { linkViews } from "./link";
import { Probe, replayOf } from "./probe";
import { Scatter, sinrByUser } from "./quality";
import { poster } from "./scope";

const post = poster<FromAnalysis>();
const probes = { ideal: new Probe(), link: new Probe(), ladder: new Probe() };
let ladder = new Ladder(probes.ladder);
let scatters = { actual: new Scatter(), ideal: new Scatter() };
let last = { revision: -1, user: -1 };

async function analyse(sample: Sample): Promise<Frame> {
  const { revision, user, cell, tx, block } = sample;
  if (revision !== last.revision) ladder = new Ladder(probes.ladder);
  if (revision !== last.revision || user !== last.user) scatters = { actual: new Scatter(), ideal: new Scatter() };
  last = { revision, user };

  const plain = withBand(replayOf(cell), "none");
  const ideal = await probes.ideal.process(plain, tx, { gains: block.gains, wantCsi: true });
  return {
    revision,
    user,
    sinrDb: sinrByUser(sample),
    actual: scatters.actual.add(cell.scenario, block, sample),
    ideal: scatters.ideal.add(plain, ideal, sample),
    ...(await linkViews(sample, probes.link)),
    bandErrors: await ladder.advance(sample, sample.still),
  };
}

self.onmessage = ({ data: engine }: MessageEvent<MessagePort>) => {
  engine.onmessage = ({ data }: MessageEvent<Sample>) =>
    analyse(data).then(
      (frame) => post({ type: "frame", frame }),
      (error) => post({ type: "failed", message: messageOf(error) }),
    );
};
