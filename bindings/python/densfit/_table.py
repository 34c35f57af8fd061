"""Events as named columns, from whatever holds them."""

import os
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from . import _files, _raw
from ._calls import (
    Array,
    FilePath,
    Handle,
    InputError,
    address,
    check,
    doubles,
    encoded,
    name_list,
    size_pair,
    text_output,
)


def _names(source: Any) -> list[str] | None:
    """The column names of a data frame, an Arrow table, a structured array or a mapping."""
    if isinstance(source, np.ndarray):
        return source.dtype.names and list(source.dtype.names)
    for attribute in ("column_names", "columns", "fields"):
        if hasattr(source, attribute):
            return list(getattr(source, attribute))
    return list(source.keys()) if hasattr(source, "keys") and not hasattr(source, "ndim") else None


def has_names(source: Any) -> bool:
    """Whether it is a file or has named columns, unlike a plain array."""
    return isinstance(source, str | os.PathLike) or _names(source) is not None


def _column(source: Any, name: str) -> Array:
    try:
        column = doubles(source[name])
    except (TypeError, ValueError) as error:
        raise InputError(f"column `{name}` is not numeric: {error}") from None
    if column.ndim != 1:
        raise InputError(f"column `{name}` is not one number for each event")
    return column


def _entries(source: Any, name: str) -> dict[str, Array]:
    """A 2-D array, or a column of equally long lists, as `name[0]`, `name[1]` and so on."""
    try:
        rows = np.asanyarray(source[name])
        rows = doubles(np.stack(list(rows)) if rows.dtype == object else rows)
    except (TypeError, ValueError):
        return {}
    return {f"{name}[{i}]": entry for i, entry in enumerate(rows.T)} if rows.ndim == 2 else {}


def _numeric_columns(source: Any, names: Sequence[str]) -> dict[str, Array]:
    columns, entries = {}, {}
    for name in names:
        try:
            columns[name] = _column(source, name)
        except InputError:
            entries.update(_entries(source, name))
    # An array of another length is not about the events.
    lengths = {len(column) for column in columns.values()}
    fitting = {name: entry for name, entry in entries.items() if lengths <= {len(entry)}}
    return columns | {name: entry for name, entry in fitting.items() if name not in columns}


def _named_columns(source: Any, known: Sequence[str], names: Sequence[str]) -> dict[str, Array]:
    entries = {}
    for name in {str(name).rpartition("[")[0] for name in names if name not in known} & set(known):
        entries.update(_entries(source, name))
    if missing := [name for name in names if name not in known and name not in entries]:
        raise InputError(f"no column `{missing[0]}`; there are {known}")
    return {name: _column(source, name) if name in known else entries[name] for name in names}


def matrix(source: Any, names: Sequence[str] | None) -> tuple[list[str], Array]:
    """Names and one row for each event. Without `names`, every numeric column."""
    if isinstance(source, str | os.PathLike):
        source = _files.read(source, names)[0] if _files.split(source) else Table(source, names)
    if (known := _names(source)) is None:
        events = doubles(source)
        events = events[:, np.newaxis] if events.ndim == 1 else events
        if names is None:
            raise InputError("a plain array needs names, as in densfit.Table(array, ['x', 'y'])")
        if events.shape[1:] != (len(names),):
            raise InputError(f"an array of shape {events.shape} is not events of {list(names)}")
        return list(names), events
    columns = _named_columns(source, known, names) if names else _numeric_columns(source, known)
    if len({len(column) for column in columns.values()}) != 1:
        raise InputError("numeric columns of one length are needed")
    return [str(name) for name in columns], doubles(np.column_stack(list(columns.values())))


class Table(Handle):
    """Events as named columns. `dict(table)` gives arrays, which any data frame takes.

    `source` is a file, `FILE.root:TREE`, a data frame, a mapping or a structured array, of which
    `columns` chooses some; or a plain array with one row for each event, which they name.
    A column of lists, or a 2-D array in a mapping, gives the columns `name[0]`, `name[1]`, ...
    """

    _free = _raw.densfit_table_free

    def __init__(self, source: Any, columns: Sequence[str] | None = None) -> None:
        if isinstance(source, str | os.PathLike) and not _files.split(source):
            wanted = name_list(columns or [])
            self._make(_raw.densfit_table_read, encoded(source), wanted, len(wanted))
        else:
            names, events = matrix(source, columns)
            self._make(_raw.densfit_table_new, name_list(names), address(events), *events.shape)

    @classmethod
    def _from(cls, function: Callable[..., int], *arguments: Any) -> "Table":
        table = cls.__new__(cls)
        table._make(function, *arguments)
        return table

    def __len__(self) -> int:
        return size_pair(_raw.densfit_table_size, self)[0]

    def keys(self) -> list[str]:
        """The columns' names."""
        columns = range(size_pair(_raw.densfit_table_size, self)[1])
        return [text_output(_raw.densfit_table_name, self, column) for column in columns]

    def __iter__(self) -> Iterator[str]:
        return iter(self.keys())

    def __getitem__(self, name: str) -> Array:
        column = np.empty(len(self))
        check(_raw.densfit_table_values(self, name_list([name]), address(column), len(column), 1))
        return column

    def write(self, path: FilePath) -> None:
        """Writes the format that the extension names."""
        check(_raw.densfit_table_write(self, encoded(path)))

    def __repr__(self) -> str:
        return f"Table({len(self)} events of {self.keys()})"
