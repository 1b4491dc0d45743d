// The benchmark's baseline takes FFT windows of the filter's output. Its `Spectra` record is at batch[job.dataAt].

// Lays out each channel's FFT windows as rows. Threads: [window, quad, channel].
@compute @workgroup_size(WORKGROUP_THREADS)
fn loadWindows(@builtin(global_invocation_id) id: vec3u) {
  let thread = threadOf(id);
  if (thread >= job.threads) { return; }
  let spectra = batchSpectra(job.dataAt);
  let place = split(thread, frame.fftQuads, line.outputChannels);
  let at = (batch[spectra.windowsAt + place.x] + 4 * place.y + LANES) * line.outputChannels + place.z;
  scratch[(place.x * line.outputChannels + place.z) * frame.fftQuads + place.y] = quadOf(output[at.x], output[at.y], output[at.z], output[at.w]);
}

// Threads: [window, pick].
@compute @workgroup_size(WORKGROUP_THREADS)
fn pickBins(@builtin(global_invocation_id) id: vec3u) {
  let thread = threadOf(id);
  if (thread >= job.threads) { return; }
  let spectra = batchSpectra(job.dataAt);
  let pick = batchPick(spectra.picksAt + (thread % spectra.picks) * PICK_WORDS);
  let row = (thread / spectra.picks) * line.outputChannels + pick.channel;
  output[thread] = lane(scratch[row * frame.fftQuads + (pick.reversedBin >> 2u)], pick.reversedBin & 3) / sqrt(f32(spectra.windowSamples));
}
