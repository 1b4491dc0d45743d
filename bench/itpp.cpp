// IT++'s TDL_Channel as a peer: LTE 20 MHz, COST259 hilly terrain, 70 Hz, on one thread.
// Per symbol: one shared modulation, then per user a fading delay line and an FFT. Whole-sample delays, no noise.
// Build: g++ -O3 -march=native itpp.cpp -o itpp -litpp    (Debian: libitpp-dev)
// Run:   ./itpp USERS SYMBOLS    prints symbols per second
#include <chrono>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <itpp/itcomm.h>

using namespace itpp;

int main(int argc, char **argv) {
  if (argc != 3) return 2;
  const int users = atoi(argv[1]), symbols = atoi(argv[2]), fftSize = 2048, prefix = 144;
  const double sampleSeconds = 1 / 30.72e6, dopplerHz = 70;
  it_disable_warnings(); // It warns of each pair of taps that fall on one sample.
  // One object does every user's work, because setting each up takes far longer than a round of the benchmark.
  TDL_Channel channel(Channel_Specification(COST259_HTx), sampleSeconds);
  channel.set_norm_doppler(dopplerHz * sampleSeconds);
  channel.set_correlated_method(FIR); // Faster than the default sum of sinusoids.
  const cvec grid = randn_c(fftSize);
  cvec received;
  channel.filter(grid, received);
  double sink = 0;
  const auto start = std::chrono::steady_clock::now();
  for (int s = 0; s < symbols; s++) {
    const cvec body = ifft(grid), wave = concat(body.right(prefix), body);
    for (int u = 0; u < users; u++) {
      channel.filter(wave, received);
      sink += fft(received.mid(prefix, fftSize))(u % fftSize).real();
    }
  }
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
  printf("%.4f\n", symbols / elapsed.count());
  return !std::isfinite(sink);
}
