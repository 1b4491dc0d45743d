"""The speed of `error_rates` on two Dask workers over one, in turn: python3 bench/cluster.py"""

import statistics
import time

from distributed import Client, LocalCluster

import latetap

USERS = [{"count": 100, "allocation": "split", "profile": "COST259-HTx", "dopplerHz": 70}]
CELL = {"carrier": "lte-20", "accuracyDb": 60, "users": USERS}


def seconds(client, symbols):
    start = time.perf_counter()
    latetap.error_rates(CELL, snr_db=20, symbols=symbols, client=client, backend="wasm")
    return time.perf_counter() - start


if __name__ == "__main__":
    settings = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(n_workers=1, **settings) as one, LocalCluster(n_workers=2, **settings) as two:
        with Client(one) as first, Client(two) as second:
            for client in (first, second):
                seconds(client, 2000)
            ratios = [seconds(first, 80_000) / seconds(second, 80_000) for _ in range(3)]
    print(f"two workers over one: {statistics.median(ratios):.2f} ({min(ratios):.2f} to {max(ratios):.2f})")
