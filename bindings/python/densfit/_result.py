"""What a calculation found."""

import ctypes
import json
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any

import numpy as np

from . import _raw
from ._callbacks import interruptible
from ._calls import Array, FilePath, Handle, address, check, encoded, output, text_output
from ._table import Table


class Result(Handle):
    """The fields of the command's JSON, as in `result["parameters"]["mass"]["value"]`.

    There a number that is not finite is None. `number` and `numbers` keep infinities.
    """

    _free = _raw.densfit_result_free

    def __init__(self, function: Callable[..., int], *arguments: Any) -> None:
        with interruptible():
            self._make(function, *arguments)

    @cached_property
    def _fields(self) -> dict[str, Any]:
        return dict(json.loads(self.json()))

    def __getitem__(self, name: str) -> Any:
        return self._fields[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._fields)

    def keys(self, path: str = "") -> list[str]:
        """The names of the fields, or of those at a path."""
        where = encoded(path)
        count = output(ctypes.c_size_t, _raw.densfit_result_length, self, where)
        return [text_output(_raw.densfit_result_key, self, where, index) for index in range(count)]

    @property
    def valid(self) -> bool:
        """Whether the calculation converged."""
        return bool(self["valid"])

    @property
    def warnings(self) -> list[str]:
        """What a reader of this result should know."""
        return list(self["warnings"])

    def json(self) -> str:
        """What the command prints with --json."""
        return text_output(_raw.densfit_result_json, self)

    def number(self, path: str) -> float:
        """The number at a path such as "parameters.mass.value"."""
        return float(output(ctypes.c_double, _raw.densfit_result_number, self, encoded(path)))

    def numbers(self, path: str) -> Array:
        """Every number at or below a path such as "wilks.*.coverage", in one flat array."""
        arguments = (ctypes.c_size_t, _raw.densfit_result_numbers, self, encoded(path))
        values = np.empty(output(*arguments, None, 0))
        output(*arguments, address(values), values.size)
        return values

    def text(self, path: str) -> str:
        """The text at a path."""
        return text_output(_raw.densfit_result_text, self, encoded(path))

    def table(self, name: str = "draws") -> Table:
        """A posterior's "draws" or "predictive" events, or the "events" with their values."""
        return Table._from(_raw.densfit_result_table, self, encoded(name))

    def save(self, name: str, path: FilePath) -> None:
        """Writes the "plot", or the "trace", "draws", "double_ratio", "report" or "model"."""
        check(_raw.densfit_result_save(self, encoded(name), encoded(path)))

    def __repr__(self) -> str:
        warnings = [f"warning: {warning}" for warning in self.warnings]
        return "\n".join([text_output(_raw.densfit_result_summary, self), *warnings])
