"""The Python package, against the command and against iminuit."""

import copy
import gc
import signal

import densfit as package
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from iminuit import Minuit

COUNTING = {
    "parameter": [
        {"name": "mu", "range": (0, 10)},
        {"name": "k", "range": (0.1, 3), "normal": (1, 0.1)},
    ],
    "channel": {
        "name": "signal_region",
        "count": 70,
        "component": [{"name": "s", "yield": "10 * mu"}, {"name": "b", "yield": "50 * k"}],
    },
}


def simulate(mean, seed, count):
    generator = np.random.default_rng(seed)
    return {"x": generator.normal(mean, 1, count), "n": generator.integers(0, 3, count)}


def training(means, count):
    return {
        "observable": [{"name": "x"}, {"name": "n", "kind": "integer", "range": (0, 2)}],
        "parameter": {"name": "mean"},
        "sample": [{"data": simulate(m, m + 9, count), "at": {"mean": m}} for m in means],
    }


@pytest.fixture(scope="module")
def model():
    return package.Model.train(**training([-1, 0, 1], 3000), seed=1)


@pytest.fixture(scope="module")
def likelihood(model):
    return package.Likelihood(model, simulate(0.2, 1, 100))


def test_iminuit_agrees_with_the_command(densfit, search_analysis):
    expected = densfit("fit", search_analysis)["parameters"]
    minuit = package.Likelihood(search_analysis).cost().minuit().migrad().minos()
    assert minuit.valid and len(expected) == 9
    for name, own in expected.items():
        assert minuit.values[name] == pytest.approx(own["value"], abs=0.02 * own["error"]), name
        for end in ("lower", "upper"):
            found = minuit.values[name] + getattr(minuit.merrors[name], end)
            assert found == pytest.approx(own[end], abs=0.02 * abs(own[end] - own["value"])), name


def test_rounding_noise_does_not_derail_minos(z_mass_model):
    """Without second derivatives it does in one toy of fifty."""
    expected = package.Likelihood(z_mass_model, events=1000)
    for seed in range(200):
        toy = expected.toy({"m_z": 91.1, "resolution": 1.3}, seed=seed)
        errors = toy.cost().minuit().migrad().minos().merrors
        assert all(error.is_valid for error in errors.values()), seed


def test_the_cost_carries_limits_and_fixed_values():
    parameters = [COUNTING["parameter"][0], {"name": "k", "fix": 1}]
    cost = package.Likelihood(**{**COUNTING, "parameter": parameters}).cost()
    minuit = Minuit(cost, **cost.start).migrad()
    assert minuit.limits["mu"] == (0, 10) and minuit.fixed["k"]
    assert minuit.values["mu"] == pytest.approx(2, abs=0.02)
    assert minuit.errors["mu"] == pytest.approx(np.sqrt(0.7), rel=0.02)


@pytest.mark.parametrize(
    ("name", "options", "arguments"),
    [
        ("fit", {"fix": {"k": 1.1}}, "--fix k=1.1"),
        ("scan", {"over": {"mu": (0, 4, 5)}}, "--over mu=0:4:5"),
        ("contour", {"over": ["mu", "k"], "cl": [0.5, 0.9]}, "--over mu k --cl 0.5,0.9"),
        ("impacts", {"poi": "mu"}, "--poi mu"),
        ("neyman", {"over": "mu=0:5:6", "toys": 50}, "--over mu=0:5:6 --toys 50"),
        ("limit", {"poi": "mu", "toys": 100, "seed": 3}, "--poi mu --toys 100 --seed 3"),
        ("coverage", {"at": {"mu": 2}, "toys": 50}, "--at mu=2 --toys 50"),
        ("posterior", {"draws": 500, "region": ["mu", "k"]}, "--draws 500 --region mu,k"),
        ("goodness", {"toys": 50}, "--toys 50"),
    ],
)
def test_results_are_those_of_the_command(densfit, tmp_path, name, options, arguments):
    counting = package.Likelihood(**COUNTING)
    counting.save(tmp_path / "saved")
    result = getattr(counting, name)(**options)
    assert dict(result) == densfit(name, tmp_path / "saved/analysis.toml", *arguments.split())
    result.save("plot", tmp_path / "plot.svg")
    assert "<svg" in (tmp_path / "plot.svg").read_text()


def test_checks_of_a_model_are_those_of_the_command(densfit, model, tmp_path):
    path, events = tmp_path / "model.safetensors", tmp_path / "events.csv"
    model.save(path)
    frame = pd.DataFrame(simulate(0, 5, 3000)).assign(mean=0)
    frame.to_csv(events, index=False)
    assert model.validate(frame)["pulls"] == densfit("validate", path, events)["pulls"]
    ratios = densfit("ratio", path, "--reference", "mean=0", "--over", "mean", "-n", 2000)
    assert dict(model.ratio({"mean": 0}, "mean", events=2000)) == ratios
    weights = model.reweight(frame, {"mean": 0}, {"mean": 0.5}).numbers("weights")
    logs = model.classify(data=frame, at={"mean": 0.5}, against={"mean": 0}, events=1000)
    assert np.log(weights) == pytest.approx(logs.numbers("log_ratios"), abs=1e-5)


def test_an_ensemble_gives_model_errors_as_the_command_does(densfit, tmp_path):
    options = {"members": 2, "epochs": 3}
    ensemble = package.Model.train(**training([-1, 1], 1000), training=options)
    likelihood = package.Likelihood(ensemble, simulate(0, 2, 100))
    likelihood.save(tmp_path / "saved")
    fit = likelihood.fit()
    assert dict(fit) == densfit("fit", tmp_path / "saved/analysis.toml")
    assert fit.number("parameters.mean.model_error") > 0


def test_interpolation_leaves_a_value_out(tmp_path):
    result = package.interpolation("mean=0", **training([-1, 0, 1], 1000), training={"epochs": 3})
    result.save("report", tmp_path / "report.html")
    assert "mean" in (tmp_path / "report.html").read_text()


def test_every_container_gives_the_same_numbers(model):
    columns = simulate(0, 3, 50)
    frame = pd.DataFrame({"label": "text", "n": columns["n"], "x": columns["x"]})
    plain = np.column_stack([columns["x"], columns["n"]])
    expected = model.log_density(plain, [0.1])
    for events in [
        columns,
        frame,
        frame.set_axis(frame.index[::-1]),
        frame[["n", "x"]].to_records(),
        pa.Table.from_pandas(frame),
        np.asfortranarray(plain),
        plain.astype(">f8"),
        plain.tolist(),
        package.Table(frame),
    ]:
        np.testing.assert_array_equal(model.log_density(events, {"mean": 0.1}), expected)
        assert package.Likelihood(model, events).nll([0.1]) == pytest.approx(-expected.sum())


def test_bad_input_is_refused(model, likelihood):
    masked = np.ma.masked_array([[0.0, 1.0]], [[True, False]])
    for events, words in [
        (np.zeros((2, 5)), "shape"),
        ({"x": [0.0]}, "no column `n`"),
        ({"x": [0.0], "n": [1, 2]}, "one length"),
        ({"x": [np.nan], "n": [1]}, "NaN"),
        (masked, "NaN"),
    ]:
        with pytest.raises(package.InputError, match=words):
            model.log_density(events, [0])
    with pytest.raises(ValueError, match="did you mean `intervals`"):
        likelihood.fit(interval=False)
    with pytest.raises(ValueError, match="must be 1"):
        likelihood.nll([0, 1])
    with pytest.raises(OSError, match="missing"):
        package.Model("missing.safetensors")
    with pytest.raises(TypeError):
        copy.copy(model)


def test_no_entry_of_a_list_is_lost(likelihood):
    with pytest.raises(package.InputError, match="pattern"):
        package.Model.train(observable={"name": "x"}, sample={"file": ["a.csv", "b.csv"]})
    with pytest.raises(package.InputError, match="`cl` takes no list"):
        likelihood.scan("mean", cl=["0.68", "0.95"])


def test_tables_of_a_training_file_may_be_empty_or_nested():
    options = {"network": {}, "projection": {"reference": {"mean": 1}}, "training": {"epochs": 1}}
    model = package.Model.train(**training([-1, 1], 1000), **options)
    assert "[projection.reference]\nmean = 1.0" in model.info().text("training.configuration")


def test_tables_and_results_iterate_over_their_names(likelihood):
    assert list(likelihood.events()) == ["x", "n"] and "y" not in likelihood.events()
    assert list(likelihood.info()) == ["parameters", "channels", "warnings"]


def test_own_terms_priors_and_simulators(likelihood):
    def parabola(values):
        return 50 * values[0] ** 2, 100 * values

    twice = likelihood.with_term(["mean"], parabola).with_term(["mean"], parabola)
    gc.collect()
    assert twice.fit().number("parameters.mean.error") == pytest.approx(300**-0.5, rel=0.05)

    prior = package.Prior(["mean"], lambda values: (-5e3 * values[0] ** 2, -1e4 * values))
    draws = likelihood.posterior(prior=prior, chains=2, draws=500).table()
    assert draws["mean"].std() == pytest.approx(0.01, rel=0.2)

    def shifted(point, seed, count):
        return simulate(point["mean"] + 0.4, seed, count)

    simulator = package.Simulator("shifted", ["x", "n"], shifted)
    study = likelihood.coverage({"mean": 0}, 100, simulator=simulator)
    assert study["bias"]["mean"] == pytest.approx(0.4, abs=0.08)


def test_exceptions_and_interrupts_end_a_calculation(likelihood):
    failing = likelihood.with_term(["mean"], lambda _: 1 / 0)
    for call in [failing.fit, lambda: failing.nll([0])]:
        with pytest.raises(ZeroDivisionError):
            call()
    with pytest.raises(package.Cancelled):
        likelihood.coverage({"mean": 0}, 100, progress=lambda *_: False)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        likelihood.coverage(
            {"mean": 0}, 100, progress=lambda *_: signal.raise_signal(signal.SIGINT)
        )
    assert signal.signal(signal.SIGINT, previous) is signal.default_int_handler
    assert likelihood.fit().valid


def test_shards_merge(likelihood, tmp_path):
    for shard in (1, 2):
        likelihood.coverage({"mean": 0}, 60, shard=f"{shard}/2", output=tmp_path / f"{shard}.toys")
    assert package.merge(tmp_path / "*.toys").json() == likelihood.coverage({"mean": 0}, 60).json()
