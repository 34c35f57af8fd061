"""A likelihood, and the calculations on it."""

import ctypes
import os
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from . import _raw
from ._callbacks import Function, function_callback, interruptible, raise_pending
from ._calls import Array, FilePath, Handle, address, check, encoded, name_list, output
from ._cost import Cost
from ._help import with_options
from ._model import Model, Point, ordered
from ._options import Options
from ._result import Result
from ._table import Table


@with_options("likelihood")
class Likelihood(Handle):
    """-ln L of a model and its data, or of an analysis `file`, or of sections as lists of dicts."""

    _free = _raw.densfit_likelihood_free
    # The library only points to the callbacks of terms.
    _terms: tuple[Any, ...] = ()

    def __init__(
        self, model: Model | FilePath | None = None, data: Any = None, **options: Any
    ) -> None:
        if isinstance(model, str | os.PathLike):
            if os.fspath(model).lower().endswith(".toml"):
                model, options = None, {"file": model, **options}
            else:
                model = Model(model)
        described = Options({"model": model, "data": data, **options})
        with interruptible():
            self._make(_raw.densfit_likelihood_new, described)

    @staticmethod
    def of_term(parameters: Sequence[str], term: Function, **options: Any) -> "Likelihood":
        """A likelihood of your own, whose parameters the option `parameter` describes."""
        return _with_term(None, parameters, term, options)

    def with_term(self, parameters: Sequence[str], term: Function, **options: Any) -> "Likelihood":
        """This likelihood plus `term(values)`, which returns its -ln L and that one's gradient."""
        return _with_term(self, parameters, term, options)

    def toy(self, at: Any = None, **options: Any) -> "Likelihood":
        """The same likelihood on a toy dataset. Option: `seed`."""
        toy = Likelihood.__new__(Likelihood)
        with interruptible():
            toy._make(_raw.densfit_likelihood_toy, self, Options({"at": at, **options}))
        return toy

    @cached_property
    def parameters(self) -> tuple[str, ...]:
        """The names of a point's values, fixed ones too, in order."""
        return tuple(Result(_raw.densfit_likelihood_info, self, None)["parameters"])

    def __len__(self) -> int:
        return int(output(ctypes.c_size_t, _raw.densfit_likelihood_size, self))

    def nll_and_gradient(self, point: Point) -> tuple[float, Array]:
        """-ln L and its gradient. Where the likelihood is not defined, the first is infinite."""
        values = ordered(point, self.parameters)
        nll, gradient = ctypes.c_double(), np.empty(values.size)
        status = _raw.densfit_likelihood_nll(
            self, address(values), values.size, ctypes.byref(nll), address(gradient)
        )
        raise_pending()
        check(status)
        return nll.value, gradient

    def nll(self, point: Point) -> float:
        """-ln L, or infinity where it is not defined."""
        return self.nll_and_gradient(point)[0]

    def cost(self) -> Cost:
        """The cost function for iminuit."""
        return Cost(self)

    def events(self, channel: str = "data") -> Table:
        """A channel's events."""
        return Table._from(_raw.densfit_likelihood_events, self, encoded(channel))

    def save(self, folder: FilePath) -> None:
        """Writes analysis.toml, the models and the data into a new folder."""
        check(_raw.densfit_likelihood_save(self, encoded(folder)))

    def _run(self, function: Callable[..., int], **options: Any) -> Result:
        return Result(function, self, Options(options, self.parameters))

    def calculate(self, name: str, /, **options: Any) -> Result:
        """Runs any calculation on a likelihood by name. `describe(name)` gives its options."""
        settings = Options(options, self.parameters)
        return Result(_raw.densfit_calculate, encoded(name), self, None, settings)

    def info(self, **options: Any) -> Result:
        """The parameters' settings, and the warnings `at` a point."""
        return self._run(_raw.densfit_likelihood_info, **options)

    @with_options("fit")
    def fit(self, **options: Any) -> Result:
        """The best fit, with errors and profile intervals."""
        return self._run(_raw.densfit_fit, **options)

    @with_options("scan")
    def scan(self, over: Any, **options: Any) -> Result:
        """The profile likelihood on a grid."""
        return self._run(_raw.densfit_scan, over=over, **options)

    @with_options("contour")
    def contour(self, over: Any, **options: Any) -> Result:
        """The regions of two parameters by Wilks' theorem."""
        return self._run(_raw.densfit_contour, over=over, **options)

    @with_options("impacts")
    def impacts(self, poi: str, **options: Any) -> Result:
        """How far the other parameters move one."""
        return self._run(_raw.densfit_impacts, poi=poi, **options)

    @with_options("intervals")
    def intervals(self, **options: Any) -> Result:
        """Each coefficient's intervals, with the others at zero and with them profiled."""
        return self.calculate("intervals", **options)

    @with_options("directions")
    def directions(self, **options: Any) -> Result:
        """The combinations of coefficients that the data can constrain, and the flat ones."""
        return self.calculate("directions", **options)

    @with_options("neyman")
    def neyman(self, over: Any, toys: int, **options: Any) -> Result:
        """Feldman-Cousins regions, or with `shard` and `output` a part of their toys."""
        return self._run(_raw.densfit_neyman, over=over, toys=toys, **options)

    @with_options("limit")
    def limit(self, poi: Any, **options: Any) -> Result:
        """A CLs upper limit, and the significance of an excess."""
        return self._run(_raw.densfit_limit, poi=poi, **options)

    @with_options("coverage")
    def coverage(self, at: Any, toys: int, **options: Any) -> Result:
        """How often regions hold the true point."""
        return self._run(_raw.densfit_coverage, at=at, toys=toys, **options)

    @with_options("posterior")
    def posterior(self, **options: Any) -> Result:
        """Draws from the Bayesian posterior; they are the result's `table()`."""
        return self._run(_raw.densfit_posterior, **options)

    @with_options("goodness")
    def goodness(self, **options: Any) -> Result:
        """How well the best fit describes each observable."""
        return self._run(_raw.densfit_goodness, **options)

    def __repr__(self) -> str:
        return f"Likelihood({', '.join(self.parameters)})"


def _with_term(
    base: Likelihood | None, parameters: Sequence[str], term: Function, options: dict[str, Any]
) -> Likelihood:
    names, callback = name_list(parameters), function_callback(term)
    arguments = (base, names, len(names), callback, None, 0, Options(options))
    likelihood = Likelihood.__new__(Likelihood)
    likelihood._make(_raw.densfit_likelihood_with_term, *arguments)
    likelihood._terms = (callback, *(() if base is None else base._terms))
    return likelihood


def calculate(name: str, /, **options: Any) -> Result:
    """Runs any calculation by name, on the `model` and `data` or the `file` among its options."""
    return Result(_raw.densfit_calculate, encoded(name), None, None, Options(options))


@with_options("merge")
def merge(*files: FilePath, **options: Any) -> Result:
    """The result of a whole run from its shards' files, or from patterns."""
    return Result(_raw.densfit_merge, name_list(files), len(files), Options(options))
