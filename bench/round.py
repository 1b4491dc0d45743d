"""The Python package's row of `latetap bench`. Each line orders a round, whose symbols a second it prints."""

import json
import sys
import time

import numpy as np

import latetap

with latetap.Emulator(json.loads(sys.argv[1]), backend="wasm") as channel:
    for line in sys.stdin:
        symbols, calls = json.loads(line)
        phases = np.random.default_rng(1).integers(4, size=(symbols, channel.layout.tx_columns))
        tx = np.exp(0.5j * np.pi * (phases + 0.5)).astype(np.complex64)
        start = time.perf_counter()
        for _ in range(calls):
            channel(tx)
        print(symbols * calls / (time.perf_counter() - start), flush=True)
