from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._process import Closing
from ._values import Complex, Scenario, complex_array, sent


@dataclass(frozen=True)
class Layout:
    """The lengths of the arrays' axes, and each user's first column and number of columns."""

    users: int
    tx_antennas: int
    rx_antennas: int
    tx_columns: int
    rx_columns: int
    taps: int
    starts: tuple[int, ...]
    widths: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Block:
    """`csi` is [symbol, rx, tx, packed]. `gains` and their change per sample are [symbol, user, rx, tx, tap]."""

    rx: Complex
    first_symbol: int
    csi: Complex | None = None
    gains: Complex | None = None
    gain_slopes: Complex | None = None


class Emulator(Closing):
    """The channel on the subcarrier grid. `scenario` is a dict, or the path of a YAML or JSON file."""

    backend: str
    #: Why `auto` is on `wasm`.
    fallback_reason: str | None
    layout: Layout
    next_symbol: int

    def __init__(self, scenario: Scenario, backend: str = "auto", threads: int | None = None, first_symbol: int = 0):
        options = {"backend": backend, "threads": threads, "firstSymbol": first_symbol}
        super().__init__("emulator", {**sent(scenario), "options": options})

    def _take(self, described: Any) -> None:
        self.backend, self.next_symbol = described["backend"], described["nextSymbol"]
        self.fallback_reason = described.get("fallbackReason")
        if "layout" in described:
            sizes = described["layout"]
            lengths = [sizes[key] for key in ("users", "txAntennas", "rxAntennas", "txColumns", "rxColumns", "taps")]
            self.layout = Layout(*[*lengths, tuple(sizes["starts"]), tuple(sizes["widths"])])

    def __call__(self, tx: ArrayLike) -> Complex:
        """The received grid alone."""
        return self.process(tx).rx

    def process(
        self,
        tx: ArrayLike,
        gains: ArrayLike | None = None,
        want_csi: bool = False,
        want_gains: bool = False,
        gain_slopes: ArrayLike | None = None,
    ) -> Block:
        """Sends [symbol, antenna, column], or [symbol, column] with one antenna. Time goes on from call to call.

        `gains` replace the fading, for each symbol or once for all. Raises `InputError` for a wrong shape or value.
        """
        layout = self.layout
        grid = complex_array(tx, "tx", {"antenna": layout.tx_antennas, "column": layout.tx_columns}, "symbol", True)
        gain_axes = {"user": layout.users, "rx": layout.rx_antennas, "tx": layout.tx_antennas, "tap": layout.taps}
        arrays = {"tx": grid}
        for key, name, values in (("gains", "gains", gains), ("gainSlopes", "gain_slopes", gain_slopes)):
            if values is not None:
                arrays[key] = complex_array(values, name, gain_axes, "symbol", True)
        wants = {"wantCsi": bool(want_csi), "wantGains": bool(want_gains)}
        result, got = self._node.call("process", wants, arrays, on_result=self._take)

        def shaped(key: str, *axes: int) -> Complex | None:
            return got[key].reshape(len(grid), *axes) if key in got else None

        antennas = (layout.rx_antennas,) if layout.rx_antennas > 1 or np.ndim(grid) > 2 else ()
        return Block(
            rx=got["rx"].reshape(len(grid), *antennas, layout.rx_columns),
            first_symbol=result["firstSymbol"],
            csi=shaped("csi", layout.rx_antennas, layout.tx_antennas, sum(layout.widths)),
            gains=shaped("gains", *gain_axes.values()),
            gain_slopes=shaped("gainSlopes", *gain_axes.values()),
        )

    def update(self, scenario: Scenario) -> None:
        """Applies from the next symbol. The carrier, direction and antennas must stay. A refusal changes nothing."""
        self._node.call("update", sent(scenario), on_result=self._take)
