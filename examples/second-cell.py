"""A second cell's interference, as the sum of two runs."""

import numpy as np

import latetap

USERS = {"count": 6, "allocation": "split", "profile": "EVA", "dopplerHz": 300}
CELL = {"carrier": "lte-1.4", "accuracyDb": 60}
own = {**CELL, "seed": 1, "snrDb": 30, "users": [USERS]}
# The same users, as the other base station reaches them: weaker, later, with other fading, and with no noise.
other = {**CELL, "seed": 2, "users": [{**USERS, "gainDb": -10, "delayNs": 6000}]}

tx, other_tx = np.exp(0.5j * np.pi * (np.random.default_rng(1).integers(4, size=(2, 14_000, 72)) + 0.5))
with latetap.Emulator(own) as first, latetap.Emulator(other) as second:
    block = first.process(tx, want_csi=True)
    together = block.rx + second(other_tx)

wanted = block.csi[:, 0, 0] * tx
for name, rx in (("one cell", block.rx), ("two cells", together)):
    print(f"{name}: SINR {20 * np.log10(np.linalg.norm(wanted) / np.linalg.norm(rx - wanted)):.1f} dB")
