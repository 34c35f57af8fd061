"""Columns from ROOT and HDF5 files, which the library itself does not read."""

import importlib
import os
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from ._calls import Array, FilePath, InputError, doubles

_FOREIGN = re.compile(r"(.*\.(root|h5|hdf5|hdf))(?::(.+))?", re.IGNORECASE | re.DOTALL)
_SIGNATURES = {b"root\0": "root", b"\x89HDF\r": "h5"}
# Each column's name, and a function that reads it, or None if it is not one number for each event.
Readers = Mapping[str, Callable[[], Any] | None]


def split(source: FilePath) -> tuple[str, str, str | None] | None:
    """The file, its format and the object inside it, for `FILE[:OBJECT]` in ROOT or HDF5."""
    text = os.fspath(source)
    if match := _FOREIGN.fullmatch(text):
        return match[1], match[2].lower(), match[3]
    if os.path.isfile(text):
        with open(text, "rb") as file:
            if kind := _SIGNATURES.get(file.read(5)):
                return text, kind, None
    return None


def read(source: FilePath, names: Sequence[str] | None) -> tuple[dict[str, Array], list[str]]:
    """The named columns, or else all that can be read; and the names of the rest."""
    if (parts := split(source)) is None:
        raise InputError(f"{source} is neither a ROOT nor an HDF5 file")
    path, kind, inner = parts
    if kind == "root":
        # An open file keeps uproot from taking the name for an address or an object's path.
        with open(path, "rb") as stream, _module("uproot").open(stream) as file:
            return _take(path, _root_readers(path, file, inner), names)
    with _module("h5py").File(path, "r") as file:
        return _take(path, _hdf5_readers(path, file, inner), names)


def _module(name: str) -> Any:
    try:
        return importlib.import_module(name)
    except ImportError:
        raise InputError(f"this file needs another package: pip install {name}") from None


def _take(
    path: str, readers: Readers, names: Sequence[str] | None
) -> tuple[dict[str, Array], list[str]]:
    usable = {name: reader for name, reader in readers.items() if reader}
    for name in names or []:
        if name not in usable:
            fault = "is not one number for each event" if name in readers else "is missing"
            raise InputError(f"{path}: column `{name}` {fault}; there are {', '.join(usable)}")
    if not usable:
        raise InputError(f"{path} has no column with one number for each event")
    columns = {name: doubles(usable[name]()) for name in names or usable}
    return columns, [name for name in readers if name not in usable]


def _choose(path: str, candidates: Sequence[str], inner: str | None) -> str:
    chosen = [name for name in candidates if inner is None or inner.strip("/") == name.strip("/")]
    if len(chosen) != 1:
        raise InputError(f"write {path}:NAME, with one of: {', '.join(candidates) or 'nothing'}")
    return chosen[0]


def _is_number(dtype: Any) -> bool:
    return dtype is not None and np.dtype(dtype).kind in "biuf"


def _root_readers(path: str, file: Any, inner: str | None) -> Readers:
    classes = file.classnames(cycle=False)
    tables = [name for name, kind in classes.items() if re.search("TTree|TNtuple|RNTuple", kind)]
    tree = file[_choose(path, tables, inner)]

    def reader(name: str) -> Callable[[], Any] | None:
        try:
            first = tree[name].array(entry_stop=1)
        except Exception:  # uproot has many ways to say that it cannot read a class.
            return None
        is_plain = first.ndim == 1 and not first.fields and _is_number(np.asarray(first).dtype)
        return (lambda: tree[name].array().to_numpy()) if is_plain else None

    names = tree.keys()
    return {name: reader(name) for name in names}


def _hdf5_readers(path: str, file: Any, inner: str | None) -> Readers:
    """A table is a compound dataset, or a group with a dataset for each column."""
    dataset_type = _module("h5py").Dataset
    tables: dict[str, dict[str, Callable[[], Any] | None]] = {}

    def visit(name: str, node: Any) -> None:
        if "pandas_type" in node.attrs:
            raise InputError(f"{path} is pandas' own; use pandas.read_hdf(...).to_parquet(...)")
        if not isinstance(node, dataset_type):
            return

        def reader(dtype: Any, key: Any) -> Callable[[], Any] | None:
            return (lambda: node[key]) if node.ndim == 1 and _is_number(dtype) else None

        if node.dtype.names:
            tables[name] = {field: reader(node.dtype[field], field) for field in node.dtype.names}
        else:
            group, _, column = name.rpartition("/")
            tables.setdefault(group or "/", {})[column] = reader(node.dtype, ())

    file.visititems(visit)
    return tables[_choose(path, [name for name in tables if any(tables[name].values())], inner)]
