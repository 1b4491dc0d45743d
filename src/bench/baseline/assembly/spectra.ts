// The second half of the benchmark's baseline: an FFT of each channel's window, and the wanted bins of it.

import { fft, openFft, transformPoints, transposedAt } from "../../../backends/wasm/assembly/fft";
import { line } from "../../../backends/wasm/assembly/line/block";
import { Pick, Spectra } from "../../../generated/assembly/records";

export function pickBins(spectra: Spectra, records: usize, waveform: usize, output: usize): void {
  const stride = (line.outputChannels as usize) << 3;
  const scale = f32(1) / sqrt<f32>(spectra.windowSamples as f32);
  openFft(spectra.windowSamples);
  for (let window = 0; window < spectra.windows; window++) {
    const start = waveform + load<i32>(records + ((spectra.windowsAt + window) << 2)) * stride;
    for (let index = 0, channel = -1; index < spectra.picks; index++) {
      const pick = changetype<Pick>(records + (spectra.picksAt << 2) + index * offsetof<Pick>());
      if (pick.channel !== channel) {
        channel = pick.channel;
        for (let n = 0, from = start + (channel << 3); n < spectra.windowSamples; n++, from += stride) {
          const to = fft.points + ((n >> 2) << 5) + ((n & 3) << 2);
          store<f32>(to, load<f32>(from));
          store<f32>(to, load<f32>(from, 4), 16);
        }
        transformPoints();
      }
      const target = output + ((window * spectra.picks + index) << 3);
      store<f32>(target, scale * load<f32>(fft.points + transposedAt(pick.reversedBin)));
      store<f32>(target, scale * load<f32>(fft.points + transposedAt(pick.reversedBin), 16), 4);
    }
  }
}
