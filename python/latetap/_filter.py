from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._errors import InputError
from ._process import Closing
from ._values import Complex, Scenario, complex_array, sent


class Filter(Closing):
    """The channel in the time domain. Waveforms are [sample, channel], or [sample] with one channel."""

    backend: str
    sample_rate_hz: float
    input_channels: int
    output_channels: int
    #: `process` holds back this many samples until more input or `flush`.
    lookahead_samples: int

    def __init__(
        self,
        scenario: Scenario,
        sample_rate_hz: float | None = None,
        backend: str = "auto",
        threads: int | None = None,
        first_sample: int = 0,
        frequency_hz: float | None = None,
    ):
        options = {
            "sampleRateHz": sample_rate_hz,
            "backend": backend,
            "threads": threads,
            "firstSample": first_sample,
            "frequencyHz": frequency_hz,
        }
        self._is_streaming = False
        super().__init__("filter", {**sent(scenario), "options": options})

    def _take(self, described: Any) -> None:
        self.backend, self.sample_rate_hz = described["backend"], described["sampleRateHz"]
        self.input_channels, self.output_channels = described["inputChannels"], described["outputChannels"]
        self.lookahead_samples = described["lookaheadSamples"]

    def _shaped(self, samples: Complex) -> Complex:
        return samples.reshape(-1, self.output_channels) if self.output_channels > 1 else samples

    def process(self, waveform: ArrayLike) -> Complex:
        """The next output samples, aligned with the input."""
        samples = complex_array(waveform, "waveform", {"channel": self.input_channels}, "sample")

        def begin(_: Any) -> None:
            self._is_streaming = True

        return self._shaped(self._node.call("process", {}, {"samples": samples}, on_result=begin)[1]["samples"])

    def flush(self) -> Complex:
        """The samples held back. Later input follows in time, with no echo of what came before."""
        self._is_streaming = False
        _, got = self._node.call("flush", {}, on_result=self._take)
        return self._shaped(got["samples"])

    def apply(self, waveform: ArrayLike) -> Complex:
        """A whole waveform, with an output as long as it is: `process`, then `flush`."""
        if self._is_streaming:
            raise InputError("apply takes a whole waveform, but process has begun one. Call flush first.")
        return np.concatenate([self.process(waveform), self.flush()])

    def update(self, scenario: Scenario) -> None:
        """Applies from the next sample. The sample rate, direction and antennas must stay."""
        self._node.call("update", sent(scenario), on_result=self._take)
