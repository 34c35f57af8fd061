"""Validation against the toy's exact density, the Z + jets simulation and the CMS data."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pytest
from numpy.typing import NDArray
from scipy.stats import chisquare, f

Command = Callable[..., Any]
Floats = NDArray[np.float64]

PARAMETERS = ["c_x", "c_y"]
MEMBERS = 4
TOY_TRAINING = """
observable = [
    { name = "x0", range = [100, 800] },
    { name = "x1", range = [100, 800] },
    { name = "x2", range = [-3.141592653589793, 3.141592653589793] },
    { name = "x3" },
]
parameter = [{ name = "c_x" }, { name = "c_y" }]
sample = [{ file = "simulation.parquet" }]
"""


def exact_log_density(events: pd.DataFrame, theta: Floats) -> Floats:
    """The toy's log density, without the terms that are free of the parameters."""
    c_x, c_y = theta
    t0, t1 = ((events[name].to_numpy() - 100) / 700 for name in ("x0", "x1"))
    x2, x3 = events["x2"].to_numpy(), events["x3"].to_numpy()
    slope = 2 * (2 - abs(c_x))
    area = 8 * np.pi / 3 + 0.5 * c_y * (24 / np.pi - 240 / np.pi**3)
    wave = 1 + 0.4 * c_x * np.sin(x2) + 0.5 * c_y * np.cos(x2)
    z = x3 + 0.6 * (np.sqrt(4 + abs(c_x)) + abs(c_y)) * (2 * t1 - 1 + x2 / np.pi)
    edges = np.logaddexp(0, 10 * (z - 1.1)) + np.logaddexp(0, -10 * (z + 1.1))
    return np.log(slope / -np.expm1(-slope) * wave / area) - slope * t0 - edges


def exact_fit(events: pd.DataFrame, theta: Floats) -> tuple[Floats, Floats]:
    """The exact best fit near `theta`, and its errors, by Fisher scoring."""
    for _ in range(4):
        scores = np.column_stack(
            [
                exact_log_density(events, theta + step) - exact_log_density(events, theta - step)
                for step in 5e-6 * np.eye(2)
            ]
        )
        scores /= 1e-5
        covariance = np.linalg.inv(scores.T @ scores)
        theta = theta + covariance @ scores.sum(axis=0)
    return theta, np.sqrt(np.diag(covariance))


def as_point(theta: Floats) -> str:
    return ",".join(f"{n}={x}" for n, x in zip(PARAMETERS, theta, strict=True))


@pytest.fixture(scope="module")
def toy_ensemble(densfit: Command, tmp_path_factory: pytest.TempPathFactory) -> Path:
    """So few training events that the model's bias can be measured."""
    folder = tmp_path_factory.mktemp("toy")
    densfit("toy", "--grid", "dense", "-n", 400, "-o", folder / "simulation.parquet")
    (folder / "training.toml").write_text(TOY_TRAINING)
    model = folder / "model.safetensors"
    densfit("train", folder / "training.toml", "--members", MEMBERS, "-o", model)
    return model


def test_the_dataset_size_and_the_model_error_match_the_exact_density(
    densfit: Command, toy_ensemble: Path, tmp_path: Path
) -> None:
    count, frames, biases, model_errors = 20_000, [], [], []
    values = (-1.0, -0.5, 0.5, 1.0)
    for theta in (np.array([c_x, c_y]) for c_x in values for c_y in values):
        data, point = tmp_path / "data.parquet", as_point(theta)
        densfit("toy", "--at", point, "-n", count, "--seed", 1, "-o", data)
        frames.append(pd.read_parquet(data))
        options = ["--start", point, "--starts", 1, "--no-intervals"]
        fit = densfit("fit", toy_ensemble, data, *options)["parameters"]
        for estimate in fit.values():
            spread = np.std(estimate["member_values"], ddof=1)
            assert estimate["model_error"] == pytest.approx(spread)
        exact, errors = exact_fit(frames[-1], theta)
        # In statistical errors of one event. The two fits share their noise.
        unit = errors * np.sqrt(count)
        biases.append(([fit[name]["value"] for name in PARAMETERS] - exact) / unit)
        model_errors.append([fit[name]["model_error"] for name in PARAMETERS] / unit)
    bias, model_error = (
        np.sqrt(np.mean(np.square(each), axis=0)) for each in (biases, model_errors)
    )
    pd.concat(frames).to_parquet(tmp_path / "held_out.parquet", index=False)
    result = densfit("validate", toy_ensemble, tmp_path / "held_out.parquet")
    limit, exact_size = result["closure"]["dataset_limit"], (0.3 / bias.max()) ** 2
    assert not limit["is_lower_limit"]
    assert 0.5 < limit["events"] / exact_size < 2
    # The mean of m members of variance v errs by v / m if they differ only by their training, and
    # by v + v / m if only by the simulation's noise. A ratio of variances follows F.
    # Counting the points as independent gives the narrowest 98 % interval that can be defended.
    low, high = f.interval(0.98, (MEMBERS - 1) * len(biases), len(biases))
    ratios = (model_error / bias) ** 2
    assert np.all((low / (1 + 1 / MEMBERS) < ratios) & (ratios < high * MEMBERS)), ratios


def test_ratios_of_the_toy_match_the_exact_ones(
    densfit: Command, toy_ensemble: Path, tmp_path: Path
) -> None:
    reference, data = np.array([0.5, 0.5]), tmp_path / "data.parquet"
    densfit("toy", "--at", as_point(reference), "-n", 400_000, "-o", data)
    events = pd.read_parquet(data)
    checks = densfit("validate", toy_ensemble, data)["checks"]
    accuracy = {c["subject"][0]: c for c in checks if c["kind"] == "marginal"}
    axes = ["--over", "c_x=0.2:1:2", "--over", "c_y=0.3:0.7:2"]
    scan = densfit("ratio", toy_ensemble, "--reference", as_point(reference), *axes)
    for node in scan["points"]:
        theta = np.array([node["point"][name] for name in PARAMETERS])
        logs = exact_log_density(events, theta) - exact_log_density(events, reference)
        assert node["covered"]
        for histogram in node["histograms"]:
            name, model = histogram["observable"], histogram["model"]
            bins = np.digitize(events[name], histogram["edges"][1:-1])
            counts = np.bincount(bins)
            exact = np.bincount(bins, np.exp(logs)) / counts
            # A ratio has the model's error at two points.
            own = np.sqrt(2) * accuracy[name]["upper_limit"] * exact
            pulls = (model["values"] - exact) / np.hypot(model["errors"], own)
            assert np.average(pulls**2, weights=counts) < 2


@pytest.fixture(scope="module")
def jets_validation(densfit: Command, z_jets_model: Path, z_jets_held_out: Path) -> Any:
    options = ["--weight", "weight", "--report", z_jets_model.with_name("report.html")]
    return densfit("validate", z_jets_model, z_jets_held_out, *options)


def test_the_verdict_on_twelve_observables(jets_validation: Any) -> None:
    """The model is known to fail two conditionals, and must fail nothing else."""
    failed = [check for check in jets_validation["checks"] if not check["passed"]]
    assert not jets_validation["passed"], "it passes now: assert `passed` in place of this test"
    assert [(check["kind"], *check["subject"]) for check in failed] == [
        ("conditional", "pt_j1"),
        ("conditional", "pt_j2"),
    ]


def test_the_pulls_of_twelve_observables(jets_validation: Any, z_jets_model: Path) -> None:
    result, page = jets_validation, z_jets_model.with_name("report.html")
    assert result["pulls"]["edges"] == list(range(-4, 5))
    assert len(result["maps"]) == 66
    observed = np.array(result["pulls"]["observed"])
    assert 1 - observed[3:7].sum() <= 0.07
    assert 1 - observed[2:8].sum() <= 0.01
    assert page.read_text().count("<figure>") == 5


def test_goodness_of_fit_flags_the_acceptance_of_the_cms_data(
    densfit: Command, z_mass_model: Path, z_mass_data: Path
) -> None:
    result = densfit("goodness", z_mass_model, z_mass_data, "--toys", 200)
    p_values = {test["observable"]: test["p_value"] for test in result["tests"]}
    assert p_values["eta_max"] == 0 and result["p_value"] == 0
    assert p_values["m_ll"] > 0.01
    assert "does not describe `eta_max`" in json.dumps(result["warnings"])


def test_goodness_of_fit_is_uniform_on_the_models_own_data(
    densfit: Command, z_mass_model: Path, tmp_path: Path
) -> None:
    datasets, size, toys = 100, 500, 4
    data, point = tmp_path / "data.parquet", "m_z=91,resolution=1.4"
    options = ["--at", point, "-n", datasets * size, "--seed", 99]
    densfit("sample", z_mass_model, *options, "-o", data)
    events, ranks = pd.read_parquet(data), []
    for seed in range(datasets):
        events[seed * size : (seed + 1) * size].to_parquet(data, index=False)
        result = densfit("goodness", z_mass_model, data, "--toys", toys, "--seed", seed)
        ranks += [round(toys * test["p_value"]) for test in result["tests"]]
    assert chisquare(np.bincount(ranks, minlength=toys + 1)).pvalue > 0.01


def test_classifying_and_reweighting_follow_the_log_densities(
    densfit: Command, z_mass_model: Path, z_mass_data: Path, tmp_path: Path
) -> None:
    def column(command: str, name: str, *options: str) -> Floats:
        output = tmp_path / f"{command}.parquet"
        densfit(command, z_mass_model, z_mass_data, *options, "-o", output)
        return pd.read_parquet(output)[name].to_numpy()

    new, old = "m_z=91.5,resolution=1.3", "m_z=91.1,resolution=1.3"
    above, below = (column("logpdf", "log_density", "--at", at) for at in (new, old))
    ratios = column("classify", "log_ratio", "--at", new, "--against", old)
    weights = column("reweight", "weight", "--from", old, "--to", new)
    np.testing.assert_allclose(ratios, above - below, atol=1e-12)
    np.testing.assert_allclose(weights, np.exp(above - below))
