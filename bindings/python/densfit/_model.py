"""A learned density."""

import ctypes
import warnings
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _raw
from ._callbacks import interruptible
from ._calls import (
    Array,
    FilePath,
    Handle,
    InputError,
    address,
    check,
    doubles,
    encoded,
    output,
    size_pair,
)
from ._help import with_options
from ._options import Options
from ._result import Result
from ._table import Table, has_names, matrix

Point = Mapping[str, float] | ArrayLike


def ordered(point: Point, names: Sequence[str]) -> Array:
    """A point's values in the order of `names`."""
    if not hasattr(point, "keys"):
        return doubles(np.ravel(point))
    named: dict[str, float] = dict(point)  # type: ignore[arg-type]
    if set(named) != set(names):
        raise InputError(f"the point names {list(named)}, and the parameters are {list(names)}")
    return doubles([named[name] for name in names])


class Model(Handle):
    """A learned density p(x | θ). A point is a mapping, or values in the parameters' order."""

    _free = _raw.densfit_model_free

    def __init__(self, path: FilePath) -> None:
        """Reads a model file."""
        self._make(_raw.densfit_model_load, encoded(path))

    @classmethod
    @with_options("train")
    def train(cls, file: FilePath | None = None, **options: Any) -> "Model":
        """Trains from a training file, from its sections as lists of dicts, or from both."""
        model = cls.__new__(cls)
        with interruptible():
            model._make(_raw.densfit_model_train, Options({"file": file, **options}))
        for warning in model.info().warnings:
            warnings.warn(warning, stacklevel=2)
        return model

    def save(self, path: FilePath) -> None:
        """Writes a model file."""
        check(_raw.densfit_model_save(self, encoded(path)))

    @cached_property
    def observables(self) -> tuple[str, ...]:
        """The names of an event's values, in order."""
        info = Result(_raw.densfit_model_info, self, None)
        return tuple(observable["name"] for observable in info["observables"])

    @cached_property
    def parameters(self) -> tuple[str, ...]:
        """The names of a point's values, in order."""
        return tuple(parameter["name"] for parameter in self.info()["parameters"])

    @cached_property
    def _has_formulas(self) -> bool:
        info = Result(_raw.densfit_model_info, self, None)
        return bool(info["cut"]) or any(each["formula"] for each in info["observables"])

    def linear(self) -> "Model":
        """A quadratic model without its squared and mixed terms, in the shape and in the rate."""
        model = Model.__new__(Model)
        model._make(_raw.densfit_model_linear, self)
        return model

    def read_events(self, source: Any, columns: Sequence[str] = ()) -> Table:
        """The observables and the further `columns` of the events that pass the model's cut.

        With a cut, the column `row` counts them in `source`, and a warning counts the others.
        """
        result = self.calculate("extract", data=source, keep=columns)
        for warning in result.warnings:
            warnings.warn(warning, stacklevel=2)
        return result.table("events")

    def _all_passing(self, events: Any) -> Table:
        result = self.calculate("extract", data=events)
        if result["failed"]:
            raise InputError(f"{result['failed']} events fail the model's cut; use read_events")
        for warning in result.warnings:
            warnings.warn(warning, stacklevel=3)
        return result.table("events")

    def _at(self, point: Point) -> tuple["Model", Any, int]:
        values = ordered(point, self.parameters)
        return self, address(values), values.size

    def log_density(self, events: Any, at: Point = (), **options: Any) -> Array:
        """Each event's log density, in the data's own units. Named columns must pass the cut."""
        if self._has_formulas and has_names(events):
            events = self._all_passing(events)
        rows = matrix(events, self.observables)[1]
        logs = np.empty(len(rows))
        arguments = (*self._at(at), address(rows), *rows.shape, Options(options), address(logs))
        with interruptible():
            check(_raw.densfit_model_log_density(*arguments))
        return logs

    def sample(self, count: int, at: Point = (), **options: Any) -> Array:
        """Draws events, one in each row. Option: `seed`."""
        events = np.empty((count, size_pair(_raw.densfit_model_size, self)[0]))
        arguments = (*self._at(at), Options(options), address(events), *events.shape)
        with interruptible():
            check(_raw.densfit_model_sample(*arguments))
        return events

    def rate(self, at: Point = ()) -> float:
        """The learned number of expected events."""
        return float(output(ctypes.c_double, _raw.densfit_model_rate, *self._at(at)))

    def probability(self, lower: float, upper: float, at: Point = ()) -> float:
        """The exact probability of an interval, for a model of one observable."""
        arguments = (*self._at(at), lower, upper)
        return float(output(ctypes.c_double, _raw.densfit_model_probability, *arguments))

    def _run(self, function: Callable[..., int], **options: Any) -> Result:
        return Result(function, self, Options(options, model=self))

    def calculate(self, name: str, /, **options: Any) -> Result:
        """Runs any calculation on a model by name. `describe(name)` gives its options."""
        settings = Options(options, model=self)
        return Result(_raw.densfit_calculate, encoded(name), None, self, settings)

    @with_options("info")
    def info(self, **options: Any) -> Result:
        """Describes the model. With `at` and `data`, it warns of what it was not trained on."""
        return self._run(_raw.densfit_model_info, **options)

    @with_options("ratio")
    def ratio(self, reference: Any, over: Any, **options: Any) -> Result:
        """How each observable's histogram changes with the parameters."""
        return self._run(_raw.densfit_ratio, reference=reference, over=over, **options)

    @with_options("classify")
    def classify(self, **options: Any) -> Result:
        """Tells the point `at` from the point `against` by the likelihood ratio."""
        return self._run(_raw.densfit_classify, **options)

    @with_options("reweight")
    def reweight(self, data: Any, from_: Any, to: Any, **options: Any) -> Result:
        """The `weights` that move events from one point to another."""
        return self._run(_raw.densfit_reweight, data=data, from_=from_, to=to, **options)

    @with_options("scores")
    def scores(self, data: Any, **options: Any) -> Result:
        """Each event's optimal observables, as `columns`."""
        return self.calculate("scores", data=data, **options)

    @with_options("validate")
    def validate(self, simulation: Any, **options: Any) -> Result:
        """Judges the model on simulated events that it was not trained on."""
        return self._run(_raw.densfit_validate, simulation=simulation, **options)

    def __repr__(self) -> str:
        return f"Model({', '.join(self.observables)} | {', '.join(self.parameters)})"


@with_options("interpolation")
def interpolation(leave_out: str, **options: Any) -> Result:
    """Trains without one inner value, "NAME" or "NAME=VALUE", and measures the bias there."""
    return Result(_raw.densfit_interpolation, Options({"leave_out": leave_out, **options}))


def toy_events(events: int, **options: Any) -> Table:
    """Simulates the exact toy model `at` a point, or on a `grid`."""
    with interruptible():
        return Table._from(
            _raw.densfit_table_from_toy_model, Options({"events": events, **options})
        )
