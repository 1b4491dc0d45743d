// The second half of the benchmark's baseline: an FFT of each channel's window, and the wanted bins of it.
import { Pick } from "../../../generated/assembly/records";
import { line } from "./delay-line";
import { openFft, points, transformPoints, transposedAt } from "./fft";

export function pickBins(records: usize, waveform: usize, output: usize): void {
  const stride = (line.outputChannels as usize) << 3;
  const scale = f32(1) / sqrt<f32>(line.windowSamples as f32);
  openFft(line.windowSamples);
  for (let window = 0; window < line.windows; window++) {
    const start = waveform + load<i32>(records + ((line.windowsAt + window) << 2)) * stride;
    for (let index = 0, channel = -1; index < line.picks; index++) {
      const pick = changetype<Pick>(records + (line.picksAt << 2) + index * offsetof<Pick>());
      if (pick.channel !== channel) {
        channel = pick.channel;
        for (let n = 0, from = start + (channel << 3); n < line.windowSamples; n++, from += stride) {
          const to = points + ((n >> 2) << 5) + ((n & 3) << 2);
          store<f32>(to, load<f32>(from));
          store<f32>(to, load<f32>(from, 4), 16);
        }
        transformPoints();
      }
      const target = output + ((window * line.picks + index) << 3);
      store<f32>(target, scale * load<f32>(points + transposedAt(pick.reversedBin)));
      store<f32>(target, scale * load<f32>(points + transposedAt(pick.reversedBin), 16), 4);
    }
  }
}
