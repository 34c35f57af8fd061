"""A likelihood as iminuit's cost function."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ._calls import Array

if TYPE_CHECKING:
    from ._likelihood import Likelihood


class Cost:
    """-ln L with its gradient, names and limits, as in `Minuit(cost, **cost.start)`."""

    errordef = 0.5

    def __init__(self, likelihood: "Likelihood") -> None:
        self.likelihood = likelihood
        info = likelihood.info()

        def field(key: str) -> dict[str, float]:
            values = info.numbers(f"parameters.*.{key}").tolist()
            return dict(zip(likelihood.parameters, values, strict=True))

        self.start = field("start")
        self._steps, self._fixed, upper = field("step"), field("fixed"), field("upper")
        # iminuit reads names and limits here. Equal limits fix a parameter.
        self._parameters = {
            name: (self.start[name],) * 2 if self._fixed[name] else (lower, upper[name])
            for name, lower in field("lower").items()
        }

    def __call__(self, *point: Any) -> float:
        return self.likelihood.nll(np.ravel(point))

    def grad(self, *point: Any) -> Array:
        """The gradient of -ln L."""
        return self.likelihood.nll_and_gradient(np.ravel(point))[1]

    def g2(self, *point: Any) -> Array:
        """Second derivatives, from differences of the gradient.

        Without them MINOS takes differences of -ln L, whose rounding noise can derail it.
        """
        centre = np.ravel(point).astype(float)
        slopes, curvatures = self.grad(centre), np.ones(centre.size)
        for index, (name, (_, upper)) in enumerate(self._parameters.items()):
            if self._fixed[name]:
                continue
            step = 0.01 * self._steps[name]
            for change in [step, -step] if centre[index] + step <= upper else [-step]:
                moved = centre.copy()
                moved[index] += change
                nll, gradient = self.likelihood.nll_and_gradient(moved)
                if np.isfinite(nll):
                    curvatures[index] = (gradient[index] - slopes[index]) / change
                    break
        return curvatures

    def minuit(self, **start: float) -> Any:
        """An `iminuit.Minuit` with the likelihood's starts, steps, limits and fixed parameters."""
        from iminuit import Minuit

        minuit = Minuit(self, grad=self.grad, g2=self.g2, **{**self.start, **start})
        for name, step in self._steps.items():
            minuit.errors[name] = step
        return minuit
