"""Likelihood inference from simulated events.

Keyword options are listed in each docstring, and by `describe`.
docs/python.md says how Python spells them.
"""

from . import _raw
from ._calls import Cancelled, Error, FileError, InputError, NoResult
from ._cost import Cost
from ._help import describe
from ._likelihood import Likelihood, calculate, merge
from ._model import Model, interpolation, toy_events
from ._options import Prior, Simulator
from ._result import Result
from ._table import Table

__version__: str = _raw.densfit_version().decode()
__all__ = [
    "Cancelled",
    "Cost",
    "Error",
    "FileError",
    "InputError",
    "Likelihood",
    "Model",
    "NoResult",
    "Prior",
    "Result",
    "Simulator",
    "Table",
    "calculate",
    "describe",
    "interpolation",
    "merge",
    "toy_events",
]
