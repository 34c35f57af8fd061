"""Posteriors of the Z mass against ArviZ and against grid integration."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import arviz
import numpy as np
import pandas as pd
import pytest

Command = Callable[..., dict[str, Any]]
Run = tuple[dict[str, Any], Path]

MANUAL = Path(__file__).parents[2] / "docs" / "posteriors.md"
NODES = 41

EVEN_ANALYSIS = """
[[parameter]]
name = "c"
range = [-5, 5]

[[parameter]]
name = "k"
constraint = { log_normal = { median = 1.0, sigma = 0.3 } }

[[channel]]
name = "bin"
count = 60

[[channel.component]]
name = "all"
yield = "10 * c * c + 10 * k"
"""


@pytest.fixture(scope="module")
def z_mass(
    densfit: Command,
    z_mass_model: Path,
    z_mass_data: Path,
    tmp_path_factory: pytest.TempPathFactory,
) -> Run:
    folder = tmp_path_factory.mktemp("z_mass")
    outputs = [
        "-o",
        folder / "draws.parquet",
        "--predictive",
        folder / "events.parquet",
    ]
    options = ["--datasets", 10, "--region", "m_z,resolution"]
    return densfit("posterior", z_mass_model, z_mass_data, *outputs, *options), folder


def load_as_documented(folder: Path) -> Any:
    (code,) = re.findall(r"```python\n(.*?)```", MANUAL.read_text(), re.DOTALL)
    scope: dict[str, Any] = {}
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        exec(code, scope)  # noqa: S102 - the manual's own example is what is tested
    return scope["data"]


def assert_agrees_with_arviz(result: dict[str, Any], folder: Path) -> None:
    data = load_as_documented(folder)
    summary = pd.DataFrame(arviz.summary(data, round_to="none"))
    assert list(summary.index) == list(result["parameters"])
    for name, own in result["parameters"].items():
        for field in ["mean", "sd", "ess_bulk", "ess_tail", "mcse_mean", "mcse_sd"]:
            assert own[field] == pytest.approx(summary.loc[name, field], rel=0.01), field
        # One per cent of R-hat itself would be its whole useful range.
        assert own["r_hat"] == pytest.approx(summary.loc[name, "r_hat"], abs=1e-4)
    assert result["e_bfmi"] == pytest.approx(arviz.bfmi(data), rel=0.01)
    assert result["divergences"] == data.sample_stats["diverging"].sum()


def test_diagnostics_of_the_z_mass_agree_with_arviz(z_mass: Run) -> None:
    assert_agrees_with_arviz(*z_mass)


@pytest.mark.parametrize(
    "options",
    [["--draws", 333], ["--chains", 2, "--draws", 3000, "--max-tree-depth", 1]],
)
def test_diagnostics_of_two_modes_agree_with_arviz(
    densfit: Command, tmp_path: Path, options: list[object]
) -> None:
    analysis = tmp_path / "analysis.toml"
    analysis.write_text(EVEN_ANALYSIS)
    result = densfit("posterior", analysis, "-o", tmp_path / "draws.parquet", *options)
    assert len(result["modes"]) == 2
    assert_agrees_with_arviz(result, tmp_path)


def test_the_z_mass_matches_grid_integration(
    densfit: Command, z_mass_model: Path, z_mass_data: Path, z_mass: Run
) -> None:
    result, folder = z_mass
    fit = densfit("fit", z_mass_model, z_mass_data)["parameters"]
    axes = []
    for name, own in fit.items():
        low, high = own["value"] - 5 * own["error"], own["value"] + 5 * own["error"]
        axes += ["--over", f"{name}={low}:{high}:{NODES}"]
    scan = densfit("scan", z_mass_model, z_mass_data, *axes)
    points = pd.DataFrame(scan["points"])
    mass = np.exp(-0.5 * np.array(scan["q"]))
    mass /= mass.sum()
    for name, own in result["parameters"].items():
        mean = mass @ points[name]
        sd = np.sqrt(mass @ (points[name] - mean) ** 2)
        assert own["mean"] == pytest.approx(mean, abs=4 * own["mcse_mean"])
        assert own["sd"] == pytest.approx(sd, abs=4 * own["mcse_sd"])

        cells = pd.Series(mass).groupby(points[name]).sum()
        below = cells.cumsum() - cells / 2
        for level in own["equal_tailed"]:
            (interval,) = level["intervals"]
            tail = level["threshold"]
            found = np.interp([interval["lower"], interval["upper"]], below.index, below)
            error = np.sqrt(tail * (1 - tail) / own["ess_tail"])
            assert found == pytest.approx([tail, 1 - tail], abs=4 * error)

    best = pd.read_parquet(folder / "draws.parquet")["lp__"].max()
    assert -best == pytest.approx(min(scan["nll"]), abs=0.05)


def test_predictive_events_resemble_the_data(z_mass_data: Path, z_mass: Run) -> None:
    observed = pd.read_csv(z_mass_data)["m_ll"]
    events = pd.read_parquet(z_mass[1] / "events.parquet")
    datasets = events.groupby(["dataset", "chain", "draw"])["m_ll"]
    assert list(datasets.size()) == [len(observed)] * 10
    assert datasets.mean().is_unique
    error = observed.std() / np.sqrt(len(observed))
    assert events["m_ll"].median() == pytest.approx(observed.median(), abs=4 * error)
