"""One Node process, and the frames on its pipes: a 32-bit length, that much JSON, and the arrays that it lists."""

from __future__ import annotations

import contextlib
import io
import json
import os
import subprocess
import sys
import tempfile
import threading
import warnings
import weakref
from typing import IO, Any, Callable, Mapping, TypeVar, cast

import numpy as np

from ._errors import ChannelWarning, InputError
from ._locate import BUNDLE, find_node, find_script
from ._values import Complex, plain

PIPE_BYTES = 2**20
Self = TypeVar("Self", bound="Closing")


def warn(message: str) -> None:
    """Points at the caller's line, however deep in the package this is."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, ChannelWarning, stacklevel=level)


def _end(child: subprocess.Popen[bytes], log: IO[bytes], owner: int) -> None:
    # A forked copy must leave its parent's process alone.
    if os.getpid() != owner:
        return
    child.kill()
    child.wait()
    for file in (child.stdin, child.stdout, log):
        if file:
            file.close()


class NodeProcess:
    def __init__(self) -> None:
        self._script = find_script()
        command = [find_node(), str(self._script)]
        self._log = tempfile.TemporaryFile()
        # In a session of its own, a Ctrl-C between calls does not reach it.
        self._child = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=self._log, bufsize=0, start_new_session=True
        )
        self._owner = os.getpid()
        self._finalizer = weakref.finalize(self, _end, self._child, self._log, self._owner)
        self._lock = threading.Lock()
        self._reason = "It is closed."
        self._requests, self._replies = cast(io.FileIO, self._child.stdin), cast(io.FileIO, self._child.stdout)
        if sys.platform == "linux":
            import fcntl

            for pipe in (self._requests, self._replies):
                with contextlib.suppress(OSError, AttributeError):
                    fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, PIPE_BYTES)

    @property
    def is_open(self) -> bool:
        return self._finalizer.alive and os.getpid() == self._owner

    def close(self) -> None:
        self._finalizer()

    def call(
        self,
        name: str,
        given: Mapping[str, Any],
        arrays: Mapping[str, Complex] | None = None,
        on_warning: Callable[[str], None] = warn,
        on_result: Callable[[Any], None] | None = None,
    ) -> tuple[Any, dict[str, Complex]]:
        """`on_result` runs before any warning, since a warning may be set to raise."""
        arrays = arrays or {}
        sizes = {key: values.size for key, values in arrays.items()}
        text = json.dumps({"call": name, "given": plain(given), "arrays": sizes}).encode()
        with self._lock:
            if not self.is_open:
                reason = self._reason if os.getpid() == self._owner else "It belongs to another process."
                raise RuntimeError(f"This latetap object cannot be used. {reason} Create another.")
            reply, results = self._exchange(text, arrays)
            if on_result and "result" in reply:
                on_result(reply["result"])
        for message in reply["warnings"]:
            on_warning(message)
        if "error" not in reply:
            return reply["result"], results
        if reply["isInput"]:
            raise InputError(reply["error"])
        needs_dawn = "Dawn" in reply["error"] and self._script == BUNDLE
        remedy = " The wheel has no Dawn: install the npm package too, or name it in LATETAP_PACKAGE." * needs_dawn
        raise RuntimeError(reply["error"] + remedy)

    def _exchange(self, text: bytes, arrays: Mapping[str, Complex]) -> tuple[Any, dict[str, Complex]]:
        try:
            self._write(len(text).to_bytes(4, "little") + text)
            for values in arrays.values():
                self._write(values.reshape(-1).view(np.uint8))
            length = int.from_bytes(self._read(bytearray(4)), "little")
            reply = json.loads(self._read(bytearray(length)))
            results = {key: np.empty(size, np.complex64) for key, size in reply["arrays"].items()}
            for values in results.values():
                self._read(values.view(np.uint8))
            return reply, results
        except (EOFError, BrokenPipeError):
            self._reason = self._last_words()
            self.close()
            raise RuntimeError(self._reason) from None
        except BaseException:
            # Half a frame cannot be taken back.
            self._reason = "A call was interrupted."
            self.close()
            raise

    def _last_words(self) -> str:
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._child.wait(2)
        self._log.seek(0)
        printed = self._log.read()[-2000:].decode(errors="replace").strip()
        said = f" It needs Node.js 20 or later, and printed:\n{printed}\n" if printed else ""
        return f"The Node process of latetap ended, with status {self._child.returncode}.{said}"

    def _write(self, data: Any) -> None:
        rest = memoryview(data)
        while rest:
            rest = rest[self._requests.write(rest) :]

    def _read(self, buffer: Any) -> Any:
        rest = memoryview(buffer)
        while rest:
            count = self._replies.readinto(rest)
            if not count:
                raise EOFError
            rest = rest[count:]
        return buffer


class Closing:
    """Owns a Node process, which ends with `close`, a `with` block, or the object itself."""

    def __init__(self, call: str, given: Mapping[str, Any]) -> None:
        self._node = NodeProcess()
        try:
            self._node.call(call, given, on_result=self._take)
        except BaseException:
            self.close()
            raise

    def _take(self, described: Any) -> None:
        raise NotImplementedError

    def close(self) -> None:
        self._node.close()

    def __enter__(self: Self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
