"""Multi-user zero forcing from the true channel. Echoes past the prefix leave errors that no SNR removes."""

import numpy as np

import latetap

SYMBOLS, USERS, COLUMNS = 56, 4, 288
LEVELS = np.array([-3, -1, 1, 3]) / np.sqrt(10)  # 16-QAM
data = np.random.default_rng(1).choice(LEVELS, (SYMBOLS, COLUMNS, USERS, 2)) @ [1, 1j]


def scenario(spread_ns, snr_db=None):
    group = {"count": USERS, "profile": "CDL-C", "delaySpreadNs": spread_ns, "speedKmh": 3}
    return {
        "carrier": {"preset": "nr-10-30", "frequencyHz": 3.5e9},
        "accuracyDb": 60,
        "snrDb": snr_db,
        "baseArray": {"columns": 8, "slantsDeg": [45, -45], "element": "tr38901", "downtiltDeg": 6},
        "users": [{**group, "azimuthDeg": -30, "azimuthStepDeg": 30}],
    }


for spread_ns in (100, 2500):
    # The fading depends only on the seed and the time, so a first run gives the channel of the later ones.
    with latetap.Emulator(scenario(spread_ns)) as channel:
        csi = channel.process(np.zeros((SYMBOLS, 16, COLUMNS)), want_csi=True).csi
    h = csi.reshape(SYMBOLS, 16, USERS, COLUMNS).transpose(0, 3, 2, 1)  # [symbol, column, user, antenna]
    precoder = np.linalg.pinv(h)
    norm = np.linalg.norm(precoder, axis=(2, 3))[..., None] / 4  # for a mean power of 1 at each of 16 antennas
    tx = (precoder @ data[..., None])[..., 0] / norm
    rates = []
    for snr_db in (-5, 0, 10, 40):
        with latetap.Emulator(scenario(spread_ns, snr_db)) as channel:
            rx = channel(tx.transpose(0, 2, 1)).reshape(SYMBOLS, USERS, COLUMNS)
        estimates = rx.transpose(0, 2, 1) * norm
        nearest = [LEVELS[np.abs(part[..., None] - LEVELS).argmin(-1)] for part in (estimates.real, estimates.imag)]
        rates.append(f"{100 * np.mean(nearest[0] + 1j * nearest[1] != data):.2f} % at {snr_db} dB")
    print(f"{spread_ns} ns:", ", ".join(rates))
