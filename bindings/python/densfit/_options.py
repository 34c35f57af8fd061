"""Keyword arguments as the library's options."""

import json
import numbers
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import _callbacks, _files, _raw
from ._calls import Array, Handle, InputError, address, check, doubles, encoded, name_list
from ._help import LISTS, SECTIONS, SETTINGS, TABLES
from ._table import Table, has_names, matrix


@dataclass(frozen=True)
class Prior:
    """A prior of your own. `log_density(values)` returns its logarithm and that one's gradient."""

    parameters: Sequence[str]
    log_density: _callbacks.Function


@dataclass(frozen=True)
class Simulator:
    """Your simulator as the source of toys. Stored toys are only merged under one `label`.

    `simulate(point, seed, count)` returns `count` events that depend on nothing else.
    """

    label: str
    columns: Sequence[str]
    simulate: Callable[[dict[str, float], int, int], Any]


def _models(options: Mapping[str, Any]) -> list[Any]:
    """The models beside `data`. Those in memory have observables."""
    components = options.get("component") or []
    owners = [options, *([components] if isinstance(components, Mapping) else components)]
    models = [owner.get("model") for owner in owners] + [options.get("against_model")]
    return [model for model in models if model is not None]


class Options(Handle):
    """`parameters` name a simulator's point, and a `model` the columns of plain arrays."""

    _free = _raw.densfit_options_free

    def __init__(
        self,
        options: Mapping[str, Any],
        parameters: Sequence[str] = (),
        model: Any = None,
    ) -> None:
        self._make(_raw.densfit_options_new)
        self._parameters = parameters
        models = _models(options) if model is None else [model, *_models(options)]
        loaded = [model for model in models if hasattr(model, "observables")]
        weight = filter(None, [options.get("weight")])
        self._columns = [*loaded[0].observables, *weight] if loaded else None
        # Formulas and a cut may need any column, and a model's file may hold some.
        self._needs_all = "keep" in options or any(
            getattr(m, "_has_formulas", True) for m in models
        )
        # Progress is always watched, so that Ctrl-C can end a calculation.
        self._callbacks = [_callbacks.progress_callback(options.get("progress"))]
        check(_raw.densfit_options_set_progress(self, self._callbacks[0], None))
        for name, value in options.items():
            if name != "progress":
                self._set(name.removesuffix("_"), value)

    def _set(self, name: str, value: Any) -> None:
        key = encoded(name)
        if value is None:
            return
        if isinstance(value, Prior):
            self._add_prior(value)
        elif isinstance(value, Simulator):
            self._set_simulator(value)
        elif name in TABLES:
            self._set_table(name, value)
        elif name in SECTIONS:
            for section in [value] if isinstance(value, Mapping) else value:
                check(_raw.densfit_options_add_section(self, key, Options(section)))
        elif hasattr(value, "observables"):
            check(_raw.densfit_options_set_model(self, key, value))
        elif isinstance(value, str | os.PathLike):
            check(_raw.densfit_options_set_text(self, key, encoded(value)))
        elif isinstance(value, bool | np.bool_ | numbers.Integral):
            self._set(name, str(value).lower())
        elif isinstance(value, numbers.Real):
            check(_raw.densfit_options_set_number(self, key, float(value)))
        else:
            self._set_collection(name, value)

    def _set_collection(self, name: str, value: Any) -> None:
        is_setting = name.partition(".")[0] in {*SETTINGS, "set"}
        is_key = "." in name and not name.startswith("weights.")
        if len(value) == 0 and not is_key and name not in SETTINGS:
            self._set(name, "")
        elif isinstance(value, Mapping):
            for key, entry in value.items():
                self._set(f"{name}.{key}", entry)
        elif is_setting and is_key and any(isinstance(entry, str) for entry in value):
            self._set(name, json.dumps(list(value), ensure_ascii=False))
        elif any(isinstance(entry, str | os.PathLike | Prior | Mapping) for entry in value):
            if len(value) > 1 and name not in LISTS:
                hint = "; a pattern names several files" if name == "file" else ""
                raise InputError(f"option `{name}` takes no list such as {value!r}{hint}")
            for entry in value:
                self._set(name, entry)
        else:
            option, values = encoded(name), doubles(value)
            check(_raw.densfit_options_set_numbers(self, option, address(values), values.size))

    def _set_table(self, name: str, value: Any) -> None:
        if isinstance(value, str | os.PathLike) and not _files.split(value):
            check(_raw.densfit_options_set_text(self, encoded(name), encoded(value)))
            return
        if not isinstance(value, Table):
            # A simulation also has columns for the parameters.
            needs_all = name == "simulation" or (self._needs_all and has_names(value))
            value = Table(value, None if needs_all else self._columns)
        check(_raw.densfit_options_set_table(self, encoded(name), value))

    def _add_prior(self, prior: Prior) -> None:
        names = name_list(prior.parameters)
        self._callbacks.append(callback := _callbacks.function_callback(prior.log_density))
        check(_raw.densfit_options_add_prior(self, names, len(names), callback, None, 0))

    def _set_simulator(self, simulator: Simulator) -> None:
        parameters = self._parameters
        if not parameters:
            raise InputError("a Simulator goes with a likelihood's toys")

        def simulate(point: Array, seed: int, count: int) -> Array:
            named = dict(zip(parameters, point.tolist(), strict=True))
            return matrix(simulator.simulate(named, seed, count), simulator.columns)[1]

        label, names = encoded(simulator.label), name_list(simulator.columns)
        self._callbacks.append(callback := _callbacks.simulator_callback(simulate))
        check(_raw.densfit_options_set_simulator(self, label, names, len(names), callback, None, 0))
