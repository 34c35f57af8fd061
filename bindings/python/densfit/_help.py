"""The library's list of calculations and options, as docstrings and as sets of names."""

import ctypes
import inspect
import json
import textwrap
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

from . import _raw
from ._calls import encoded, output, text_output

_Documented = TypeVar("_Documented")
_WIDTH = 88


def _read(name: str, reader: Callable[..., int]) -> str:
    result = output(ctypes.c_void_p, _raw.densfit_help, encoded(name))
    try:
        return text_output(reader, result)
    finally:
        _raw.densfit_result_free(result)


def describe(name: str = "") -> str:
    """The options of a calculation, or of a "likelihood". Without a name, every calculation."""
    return _read(name, _raw.densfit_result_summary)


def with_options(name: str) -> Callable[[_Documented], _Documented]:
    """Adds a calculation's options to a docstring."""

    def wrapped(line: str) -> str:
        indent = " " * (len(line) - len(line.lstrip()) + 4)
        return textwrap.fill(line, _WIDTH, subsequent_indent=indent)

    def decorate(function: _Documented) -> _Documented:
        lines = describe(name).splitlines()[1:]
        function.__doc__ = "\n".join([inspect.getdoc(function) or "", *map(wrapped, lines)])
        return function

    return decorate


def _walk(topic: dict[str, Any]) -> Iterator[tuple[str, dict[str, Any]]]:
    for name, option in topic["options"].items():
        yield name, option
        yield from _walk(option)


_LISTING = json.loads(_read("", _raw.densfit_result_json))
_TOPICS = [*_LISTING["calculations"].values(), _LISTING["likelihood"]]
_OPTIONS = [option for topic in _TOPICS for option in _walk(topic)]
TABLES = {name for name, option in _OPTIONS if option["kind"] == "table"}
SECTIONS = {name for name, option in _OPTIONS if option["kind"] == "sections"}
SETTINGS = {name for name, option in _OPTIONS if option["kind"] == "settings"}
# Setting one of these again adds to it. Of any other, only a list's last entry would count.
LISTS = {name for name, option in _OPTIONS if option["accumulates"]}
LISTS -= {name for name, option in _OPTIONS if option["kind"] == "point"}
