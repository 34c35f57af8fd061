"""Measure the default model's bias on problems with a strong or a many-sided dependence.

Usage: biases.py DENSFIT FOLDER. It takes two minutes. docs/accuracy.md has the method.
"""

import json
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Random = np.random.Generator

TRAINING_EVENTS = [300_000, 3_000_000]
FITTED_EVENTS, QUOTED_EVENTS = 30_000, 1_000
TRUE_POINTS = 12


class Problem(NamedTuple):
    """A simulator. Events and parameters have one row each, with a value or one per event."""

    observables: list[str]
    ranges: list[tuple[float, float]]
    draw: Callable[[Random, Floats], Floats]
    log_density: Callable[[Floats, Floats], Floats]
    grid: list[tuple[int, ...]] | None = None


def log_normal(x: Floats, mean: Floats, width: Floats | float) -> Floats:
    """Up to a constant."""
    return np.asarray(-0.5 * ((x - mean) / width) ** 2 - np.log(width))


def draw_normals(random: Random, theta: Floats) -> Floats:
    """Two means, two widths and a correlation of three observables."""
    first_mean, second_mean, first_width, third_width, rho = theta
    a, b, c = random.normal(size=(3, theta.shape[1]))
    second = second_mean + rho * a + np.sqrt(1 - rho**2) * b
    return np.array([first_mean + first_width * a, second, third_width * (0.6 * b + 0.8 * c)])


def log_normals(x: Floats, theta: Floats) -> Floats:
    """The density of `draw_normals`."""
    first_mean, second_mean, first_width, third_width, rho = theta
    centre, width = second_mean + rho * (x[0] - first_mean) / first_width, np.sqrt(1 - rho**2)
    third = log_normal(x[2], 0.6 * third_width * (x[1] - centre) / width, 0.8 * third_width)
    return log_normal(x[0], first_mean, first_width) + log_normal(x[1], centre, width) + third


def cross_section(x: Floats, theta: Floats) -> Floats:
    """Squared amplitudes that are linear in three coefficients, in an energy and a cosine."""
    (energy, cosine), (a, b, d) = x, theta
    main = 1 + energy * (0.6 * a * energy + 0.5 * b * cosine + 0.4 * d * (3 * cosine**2 - 1))
    others = (a * energy * cosine + d) ** 2 / 4 + 0.36 * b**2 * (1 - cosine**2)
    return np.asarray((main**2 + energy**2 * others + 0.05) * np.exp(-energy / 0.35))


def draw_collisions(random: Random, theta: Floats) -> Floats:
    """By rejection. The cross section stays below 2.5."""
    events, missing = np.zeros((2, theta.shape[1])), np.arange(theta.shape[1])
    while missing.size:
        events[:, missing] = random.uniform([0.2, -1], [2, 1], (missing.size, 2)).T
        heights = cross_section(events[:, missing], theta[:, missing])
        missing = missing[random.uniform(0, 2.5, missing.size) > heights]
    return events


def log_collisions(x: Floats, theta: Floats) -> Floats:
    """The density of `draw_collisions`."""
    nodes, weights = np.polynomial.legendre.leggauss(40)
    total = weights @ cross_section(np.array(np.meshgrid(1.1 + 0.9 * nodes, nodes)), theta)
    return np.asarray(np.log(cross_section(x, theta) / (total @ weights)))


COLLISIONS = Problem(["[0.2, 2]", "[-1, 1]"], [(-1, 1)] * 3, draw_collisions, log_collisions)
AXES = [(1, 0, 0), (-1, 0, 0), (0, 1, 0), (0, -1, 0), (0, 0, 1), (0, 0, -1)]
PROBLEMS = {
    "a Cauchy peak's place and width": Problem(
        ["[-inf, inf]"],
        [(-3, 3), (0.3, 3)],
        lambda random, theta: theta[:1] + theta[1] * random.standard_cauchy(theta.shape[1]),
        lambda x, theta: np.log(theta[1] / (theta[1] ** 2 + (x[0] - theta[0]) ** 2)),
    ),
    "a normal peak that moves by 80 widths": Problem(
        ["[100, 200]"],
        [(110, 190)],
        lambda random, theta: random.normal(theta),
        lambda x, theta: log_normal(x[0], theta[0], 1.0),
    ),
    "five parameters of three normals": Problem(
        ["[-inf, inf]"] * 3,
        [(-1, 1), (-1, 1), (0.5, 2), (0.5, 2), (-0.8, 0.8)],
        draw_normals,
        log_normals,
    ),
    "three coefficients in an amplitude": COLLISIONS,
    "the same, simulated at ten points": COLLISIONS._replace(
        grid=[(0, 0, 0), *AXES, (1, 1, 0), (1, 0, 1), (0, 1, 1)]
    ),
}


def exact_fit(problem: Problem, events: Floats, theta: Floats) -> tuple[Floats, Floats]:
    """The best fit near `theta` and its errors, by Fisher's scoring."""
    for _ in range(6):
        rises = [
            problem.log_density(events, theta + step) - problem.log_density(events, theta - step)
            for step in 1e-5 * np.eye(len(theta))
        ]
        scores = np.array(rises) / 2e-5
        covariance = np.linalg.inv(scores @ scores.T)
        theta = theta + covariance @ scores.sum(axis=1)
    return theta, np.sqrt(np.diag(covariance))


def run(*command: str | Path) -> Any:
    """The JSON that a densfit command prints."""
    return json.loads(subprocess.run([*command, "--json"], capture_output=True, check=True).stdout)


def write(path: Path, **groups: Floats) -> Path:
    """Each group's rows become columns that are numbered after it."""
    columns = {f"{name}{i}": row for name, rows in groups.items() for i, row in enumerate(rows)}
    pq.write_table(pa.table(columns), path)
    return path


def train(densfit: str, folder: Path, problem: Problem, count: int) -> Path:
    """With the default settings."""
    low, high = np.array(problem.ranges).T
    random, shape = np.random.default_rng(1), (count, len(low))
    theta = np.resize(problem.grid, shape) if problem.grid else random.uniform(low, high, shape)
    write(folder / "simulation.parquet", x=problem.draw(random, theta.T), p=1.0 * theta.T)
    entries = [
        f'[[observable]]\nname = "x{i}"\nrange = {ends}\n'
        for i, ends in enumerate(problem.observables)
    ]
    entries += [f'[[parameter]]\nname = "p{i}"\n' for i in range(len(low))]
    settings, model = folder / "training.toml", folder / "model.safetensors"
    settings.write_text("".join(entries) + '[[sample]]\nfile = "simulation.parquet"\n')
    run(densfit, "train", settings, "-o", model)
    return model


def measure(densfit: str, folder: Path, problem: Problem, count: int) -> str:
    """The bias after training on `count` events, and the extreme ratios of the errors."""
    random = np.random.default_rng(2)
    model, (low, high) = train(densfit, folder, problem, count), np.array(problem.ranges).T
    shares = np.array([random.permutation(np.linspace(0.1, 0.9, TRUE_POINTS)) for _ in low]).T
    offsets, ratios = [], []
    for truth in low + shares * (high - low):
        events = problem.draw(random, np.repeat(truth[:, None], FITTED_EVENTS, axis=1))
        exact, errors = exact_fit(problem, events, truth)
        data = write(folder / "data.parquet", x=events)
        fit = run(densfit, "fit", model, data, "--no-intervals")["parameters"].values()
        offsets.append((np.array([own["value"] for own in fit]) - exact) / errors)
        ratios.append(np.array([own["error"] for own in fit]) / errors)
    bias = np.sqrt(np.mean(np.square(offsets)) * QUOTED_EVENTS / FITTED_EVENTS)
    return f"{bias:.2f}σ ({np.min(ratios):.2f} to {np.max(ratios):.2f})"


def main() -> None:
    """Print a table in Markdown."""
    densfit, folder = sys.argv[1], Path(sys.argv[2])
    folder.mkdir(parents=True, exist_ok=True)
    print("| problem |", *(f"from {count:,} events |" for count in TRAINING_EVENTS))
    print("| --- | --- | --- |")
    for name, problem in PROBLEMS.items():
        cells = [measure(densfit, folder, problem, count) for count in TRAINING_EVENTS]
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
