"""Turns what users pass into what the library reads."""

from __future__ import annotations

import math
import os
from typing import Any, Mapping, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import InputError

Scenario = Union[Mapping[str, Any], str, "os.PathLike[str]"]
Complex = NDArray[np.complex64]


def plain(value: Any) -> Any:
    """As JSON holds it. A number that is not finite becomes its name, which the library then refuses."""
    if isinstance(value, (np.ndarray, np.generic)):
        value = value.tolist()
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    if value is None or isinstance(value, (str, int, float)):
        return value
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items() if item is not None}
    if isinstance(value, (list, tuple, range)):
        return [plain(item) for item in value]
    if isinstance(value, complex):
        return plain([value.real, value.imag])
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if hasattr(value, "__array__"):
        return plain(np.asarray(value))
    raise InputError(f"{value!r} is not allowed. Use numbers, text, lists and dicts.")


def sent(scenario: Scenario) -> dict[str, Any]:
    return {"scenario": scenario, "folder": os.getcwd()}


def complex_array(values: ArrayLike, name: str, axes: Mapping[str, int], row: str, one_row: bool = False) -> Complex:
    """Checks the shape [row, *axes]. Axes of length 1 may be left out, and with `one_row` so may a single row."""
    try:
        given = np.asarray(values)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} is not an array: {error}") from None
    if given.dtype.kind not in "biufc":
        raise InputError(f"{name} has dtype {given.dtype}. Give real or complex numbers.")

    def fits(shape: tuple[int, ...]) -> bool:
        return [length for length in shape if length != 1] == [length for length in axes.values() if length != 1]

    if not (given.ndim > 0 and fits(given.shape[1:])):
        if not (one_row and fits(given.shape)):
            wanted = ", ".join([row, *(f"{axis} {length}" for axis, length in axes.items())])
            raise InputError(f"{name} has shape {list(given.shape)}, but must be [{wanted}]. Reshape or transpose it.")
        given = given[np.newaxis]
    # A value too large for float32 becomes infinite, and the library names its place.
    with np.errstate(over="ignore"):
        return np.ascontiguousarray(given, dtype=np.complex64)
