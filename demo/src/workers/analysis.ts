// The worker that turns a block of the live stream into a frame, so that measuring never makes the stream late.
import { type Frame, type FromAnalysis, messageOf, type Sample } from "../messages";
import { BandSweep } from "./band-sweep";
import { LinkViews } from "./link";
import { Scatter, sinrByUser } from "./quality";
import { Replayer, replayOf } from "./replay";
import { poster } from "./scope";

const post = poster<FromAnalysis>();
const replayers = { ideal: new Replayer(), link: new Replayer(), bandSweep: new Replayer() };
let bandSweep = new BandSweep(replayers.bandSweep);
const forUser = () => ({ actual: new Scatter(), ideal: new Scatter(), link: new LinkViews(replayers.link) });
let picked = forUser();
let last = { revision: -1, user: -1 };

async function analyse(sample: Sample): Promise<Frame> {
  const { revision, user, cell, tx, block } = sample;
  if (revision !== last.revision) bandSweep = new BandSweep(replayers.bandSweep);
  if (revision !== last.revision || user !== last.user) picked = forUser();
  last = { revision, user };

  const plain = replayOf(cell, "none");
  const ideal = await replayers.ideal.process(plain, tx, { gains: block.gains, wantCsi: true });
  return {
    revision,
    user,
    sinrDb: sinrByUser(sample),
    bitErrorRates: sample.bitErrorRates,
    actual: picked.actual.add(cell.scenario, block, sample),
    ideal: picked.ideal.add(plain, ideal, sample),
    ...(await picked.link.next(sample)),
    bandErrors: await bandSweep.advance(sample, sample.still),
  };
}

async function answer({ data }: MessageEvent<Sample>): Promise<void> {
  const startMs = performance.now();
  try {
    post({ type: "frame", frame: await analyse(data), workMs: performance.now() - startMs });
  } catch (error) {
    post({ type: "failed", message: messageOf(error) });
  }
}

self.onmessage = ({ data: emulation }: MessageEvent<MessagePort>) => {
  emulation.onmessage = answer;
};
