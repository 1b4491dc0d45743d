"""Makes the expected values that the tests call NumPy's and SciPy's. It shares no code with latetap.

    python3 test/support/numpy-values.py > test/support/numpy-values.json && npm run format
"""

import json
from pathlib import Path

import numpy as np
import scipy.stats

# LTE 5 MHz downlink (TS 36.211), with DC empty.
FFT_SIZE = 512
SAMPLE_RATE_HZ = 7.68e6
PREFIXES = [40] + [36] * 6
BINS = np.r_[-150:0, 1:151]
BANDS = [0, 1, 2, 4, 8, 16, 32, 64]


def tap_matrices(delay_samples, prefix):
    """What one tap of gain 1 puts on each bin, from each tone of this symbol and of the one before."""
    # When each sample of the FFT window was sent, counted from the end of this symbol's prefix.
    sent = np.arange(FFT_SIZE)[:, None] - delay_samples
    tones = lambda time: np.exp(2j * np.pi * BINS * time / FFT_SIZE)
    current = np.where(sent >= -prefix, tones(sent), 0)
    previous = np.where(sent < -prefix, tones(sent + prefix + FFT_SIZE), 0)
    return [np.fft.fft(window, axis=0)[BINS] / FFT_SIZE for window in (current, previous)]


def signal_to_error_db(delays_samples, powers):
    """By band: the power of what the band keeps, over that of its difference from the whole delay line.

    Taps and data are uncorrelated, so mean powers add over taps and tones, and nothing need be drawn.
    """
    distance = np.abs(BINS[:, None] - BINS)
    distance = np.minimum(distance, FFT_SIZE - distance)
    coupling = np.zeros(distance.shape)
    kept_by_none = error_of_none = 0
    for delay, power in zip(delays_samples, powers):
        # Band "none" takes the prefix to be long enough.
        circular = np.diag(np.exp(-2j * np.pi * BINS * delay / FFT_SIZE))
        for prefix in PREFIXES:
            current, previous = tap_matrices(delay, prefix)
            coupling += power * (abs(current) ** 2 + abs(previous) ** 2)
            kept_by_none += power * len(BINS)
            error_of_none += power * np.sum(abs(current - circular) ** 2 + abs(previous) ** 2)
    ratios = [("none", kept_by_none / error_of_none)]
    ratios += [(band, coupling[distance <= band].sum() / coupling[distance > band].sum()) for band in BANDS]
    return [{"band": band, "db": round(float(10 * np.log10(ratio)), 2)} for band, ratio in ratios]


hilly = json.loads(Path(__file__).with_name("published-profiles.json").read_text())["COST259-HTx"]
delays_samples = np.array(hilly["delaysNs"]) * 1e-9 * SAMPLE_RATE_HZ
sample = [1, 2, 2, 3, 3, 3, 4, 9, 15]
values = {
    "hillyTerrainSignalToError": signal_to_error_db(delays_samples, 10 ** (np.array(hilly["powersDb"]) / 10)),
    "jarqueBera": {"sample": sample, "pValue": round(float(scipy.stats.jarque_bera(sample)[1]), 11)},
}
print(json.dumps(values))
