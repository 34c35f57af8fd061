"""Quadratic models, formulas and cuts, on events in memory."""

import densfit
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

X = np.random.default_rng(1).uniform(size=2000)
# The weight is (1 + a x + b x²)², in the terms 1, a, a², b, a b and b².
TERMS = np.column_stack([X**0, 2 * X, X**2, 2 * X**2, 2 * X**3, X**4])
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def train(sample, parameters="ab", **options):
    settings = {
        "observable": {"name": "x", "range": (0, 1)},
        "parameter": [{"name": name, "range": (-1, 1)} for name in parameters],
        "training": {"epochs": 1},
    }
    return densfit.Model.train(sample=sample, **settings | options)


def weights(a, b):
    return (1 + a * X + b * X**2) ** 2


@pytest.mark.parametrize("holder", [dict, pd.DataFrame, pa.table])
def test_coefficients_are_a_list_column(holder):
    events = holder({"x": X, "w": TERMS if holder is dict else list(TERMS)})
    np.testing.assert_array_equal(densfit.Table(events, ["w[2]"])["w[2]"], TERMS[:, 2])
    model = train({"data": events, "coefficients": "w", "coefficient_order": ["a", "b"]}, "ba")
    assert model.rate({"a": 0.5, "b": -0.3}) == pytest.approx(weights(0.5, -0.3).sum())
    first_order = TERMS[:, [0, 1, 3]].sum(axis=0) @ [1, 0.5, -0.3]
    assert model.linear().rate({"a": 0.5, "b": -0.3}) == pytest.approx(first_order)
    terms = model.info()["quadratic"]["rate"]
    found = [terms[name] for name in ("1", "a", "a^2", "b", "b*a", "b^2")]
    assert found == pytest.approx(TERMS.sum(axis=0))


def test_weights_at_points_and_terms_that_are_zero():
    points = {"sm": {}, "w.1": {"a": 1}, "w.2": {"a": -1}, "w.3": "b=1", "w.4": {"b": -1}}
    values = [weights(*point) for point in [(0, 0), (1, 0), (-1, 0), (0, 1), (0, -1)]]
    sample = {"data": {"x": X} | dict(zip(points, values, strict=True)), "weights": points}
    with pytest.raises(densfit.InputError, match=r"a\*b"):
        train(sample, network={"dependence": "quadratic"})
    model = train(sample, network={"dependence": "quadratic", "zero_terms": ["a*b"]})
    assert model.rate([1, 1]) == pytest.approx(weights(1, 1).sum() - TERMS[:, 4].sum())


def test_a_signal_strength_enters_by_its_square_root():
    samples = [{"at": {"mu": 0}, "rate": 100}, {"at": {"mu": 1}, "rate": 95}]
    samples = [each | {"data": {"x": X}} for each in [*samples, {"only": "mu", "rate": 10}]]
    strength = {"name": "mu", "range": (0, 4), "square_root": True}
    model = train(samples, parameter=strength, network={"dependence": "quadratic"})
    expected = {"1": 100, "sqrt(mu)": -15, "mu": 10}
    assert model.info()["quadratic"]["rate"] == pytest.approx(expected)


def test_observed_events_go_through_the_formula_and_the_cut():
    frame = pd.DataFrame({"y": 2 * X, "jets": np.arange(len(X)) % 4, "w": list(TERMS)})
    observable = {"name": "x", "formula": "y / 2", "range": (0, 1)}
    model = train({"data": frame, "coefficients": "w"}, observable=observable, cut="jets > 0")
    passes, at = frame["jets"] > 0, [0.2, 0.1]
    with pytest.warns(UserWarning, match="500 of 2000 events fail"):
        events = model.read_events(frame, ["jets"])
    np.testing.assert_array_equal(events["row"], np.flatnonzero(passes))
    logs = model.log_density(X[passes], at)
    np.testing.assert_array_equal(model.log_density(frame[passes], at), logs)
    with pytest.raises(densfit.InputError, match="500 events fail"):
        model.log_density(frame, at)
    likelihood = densfit.Likelihood(model, frame)
    assert likelihood.nll(at) == pytest.approx(-logs.sum(), abs=1e-3)
    assert any("500 of 2000" in warning for warning in likelihood.fit().warnings)
