"""Calls into the library: statuses as exceptions, arrays, and handles that free themselves."""

import ctypes
import os
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _raw

if _raw.densfit_abi_version() != _raw.DENSFIT_ABI_VERSION:
    raise ImportError("the densfit library does not match this package")

Array = NDArray[np.float64]
FilePath = str | os.PathLike[str]


class Error(Exception):
    """A failure that densfit reports."""


class InputError(Error, ValueError):
    """An argument, an option or a file's contents is wrong."""


class FileError(Error, OSError):
    """A file could not be read or written."""


class NoResult(Error):
    """The input was fine, but the calculation has no result."""


class Cancelled(Error):
    """The progress callback returned False."""


_ERRORS: dict[int, type[Error]] = {
    _raw.DENSFIT_BAD_INPUT: InputError,
    _raw.DENSFIT_IO_ERROR: FileError,
    _raw.DENSFIT_NO_RESULT: NoResult,
    _raw.DENSFIT_CANCELLED: Cancelled,
}


def check(status: int) -> None:
    if status != _raw.DENSFIT_OK:
        raise _ERRORS.get(status, Error)(_raw.densfit_last_error().decode())


def output(kind: Any, function: Callable[..., int], *arguments: Any) -> Any:
    """Calls a function whose last argument is its output."""
    value = kind()
    check(function(*arguments, ctypes.byref(value)))
    return value.value


def text_output(function: Callable[..., int], *arguments: Any) -> str:
    return str(output(ctypes.c_char_p, function, *arguments).decode())


def size_pair(function: Callable[..., int], handle: "Handle") -> tuple[int, int]:
    first = ctypes.c_size_t()
    second = output(ctypes.c_size_t, function, handle, ctypes.byref(first))
    return first.value, second


def encoded(text: FilePath) -> bytes:
    if b"\0" in (result := os.fsencode(text)):
        raise InputError(f"{text!r} holds a zero byte")
    return result


def name_list(names: Sequence[FilePath]) -> Any:
    if isinstance(names, str):
        raise InputError(f"a list of names is needed, as in [{names!r}]")
    return (ctypes.c_char_p * len(names))(*map(encoded, names))


def doubles(values: ArrayLike) -> Array:
    """Contiguous doubles. A masked entry becomes NaN, which the library refuses."""
    if isinstance(values, np.ma.MaskedArray):
        values = np.ma.filled(values.astype(np.float64), np.nan)
    if np.iscomplexobj(values):
        raise InputError("real numbers are needed, not complex ones")
    return np.require(values, np.float64, ["C", "A", "E"])


def address(array: Array) -> Any:
    return array.ctypes.data_as(ctypes.POINTER(ctypes.c_double))


class Handle:
    """Owns a handle of the library. ctypes passes it as that pointer."""

    _free: Callable[..., None]
    _as_parameter_: ctypes.c_void_p | None = None

    def _make(self, function: Callable[..., int], *arguments: Any) -> None:
        self._as_parameter_ = ctypes.c_void_p(output(ctypes.c_void_p, function, *arguments))

    def __del__(self) -> None:
        type(self)._free(self._as_parameter_)

    def __reduce__(self) -> Any:
        """A copy would free the pointer twice."""
        raise TypeError(f"a densfit {type(self).__name__} cannot be copied or pickled; save it")
