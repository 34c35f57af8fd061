"""Finds the shared library: DENSFIT_LIBRARY, or else the one inside this package."""

import ctypes
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

_NAME = {"darwin": "libdensfit.dylib", "win32": "densfit.dll"}.get(sys.platform, "libdensfit.so")
_LIBRARY = ctypes.CDLL(os.environ.get("DENSFIT_LIBRARY") or str(Path(__file__).with_name(_NAME)))


def declare(name: str, result: Any, *parameters: Any) -> Callable[..., Any]:
    function = _LIBRARY[name]
    function.restype, function.argtypes = result, parameters
    return function
