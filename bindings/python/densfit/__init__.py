"""Likelihood inference from simulated events.

Keyword options are those that docs/c.md lists; docs/python.md says how Python spells them.
"""

from . import _raw
from ._calls import Cancelled, Error, FileError, InputError, NoResult
from ._cost import Cost
from ._likelihood import Likelihood, merge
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
    "interpolation",
    "merge",
    "toy_events",
]
