// The worker that turns a block of the live stream into a frame, so that measuring never makes the stream late.
import { equalize } from "latetap";
import { type Frame, type FromAnalysis, messageOf, type Sample } from "../messages";
import { BandSweep } from "./band-sweep";
import { LinkViews } from "./link";
import { SampledErrors, Scatter, sinrByUser } from "./quality";
import { alone, Replayer, replayOf } from "./replay";
import { poster } from "./scope";

const post = poster<FromAnalysis>();
const replayers = { ideal: new Replayer(), link: new Replayer(), bandSweep: new Replayer() };
let bandSweep = new BandSweep(replayers.bandSweep);
const forUser = () => ({ actual: new Scatter(), ideal: new Scatter(), link: new LinkViews(replayers.link) });
let errors = new SampledErrors();
let picked = forUser();
let last = { revision: -1, user: -1 };

async function analyse(sample: Sample): Promise<Frame> {
  const { revision, user, cell, block } = sample;
  if (revision !== last.revision) [bandSweep, errors] = [new BandSweep(replayers.bandSweep), new SampledErrors()];
  if (revision !== last.revision || user !== last.user) picked = forUser();
  last = { revision, user };

  const estimates = equalize(cell.scenario, block);
  const single = alone(sample);
  const plain = replayOf(single.cell, "none");
  const ideal = await replayers.ideal.process(plain, single.tx, { gains: single.block.gains, wantCsi: true });
  return {
    revision,
    user,
    sinrDb: sinrByUser(sample),
    bitErrorRates: Number.isNaN(sample.bitErrorRates[0]) ? errors.add(estimates, sample) : sample.bitErrorRates,
    actual: picked.actual.add(estimates, sample),
    ideal: picked.ideal.add(equalize(plain, ideal), single),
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
