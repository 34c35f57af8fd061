"""Stand in for a simulator: a narrow resonance on a falling background.

Writes the simulated samples, and observed events that hold 1.2 times the expected signal.
"""

import argparse
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Events = NDArray[np.float64]

LOWEST_MASS, HIGHEST_MASS = 100.0, 160.0
EVENTS_PER_POINT = 20_000


def signal(random: np.random.Generator, count: int, scale: float, smear: float) -> Events:
    """Each nuisance parameter counts standard deviations of a detector effect."""
    angle = random.uniform(0, 1, count)
    width = (1.5 + angle) * (1 + 0.1 * smear)
    return np.column_stack([angle, random.normal(125 + 0.4 * scale, width)])


def background(random: np.random.Generator, count: int, slope: float, tilt: float) -> Events:
    """An exponential in mass, which leans towards large angles."""
    angle = random.uniform(0, 1, count) ** (0.6 + 0.02 * tilt)
    decay = 0.03 + 0.006 * slope + 0.01 * angle
    reach = np.expm1(-decay * (HIGHEST_MASS - LOWEST_MASS))
    mass = LOWEST_MASS - np.log1p(random.uniform(0, 1, count) * reach) / decay
    return np.column_stack([angle, mass])


def save(path: Path, names: list[str], samples: list[tuple[Events, list[float]]]) -> None:
    """One table, with each sample's parameter values as further columns."""
    rows = [np.hstack([events, np.tile(at, (len(events), 1))]) for events, at in samples]
    header = ",".join(["angle", "mass", *names])
    np.savetxt(path, np.vstack(rows), "%.6g", ",", header=header, comments="")


def main() -> None:
    """Write the six tables into a folder."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    random, count, steps = np.random.default_rng(1), EVENTS_PER_POINT, (-3.0, 0.0, 3.0)

    peaks = [(signal(random, count, a, b), [a, b]) for a in steps for b in steps]
    save(folder / "signal.csv", ["scale", "smear"], peaks)
    slopes = [(background(random, 3 * count, a, 0), [a]) for a in steps]
    save(folder / "background.csv", ["slope"], slopes)
    tilts = [(background(random, 3 * count, 0, a), [a]) for a in steps]
    save(folder / "tilt.csv", ["tilt"], tilts)

    observed = [
        signal(random, random.poisson(1.2 * 80), 0.3, 0),
        background(random, random.poisson(1000), 0.2, -0.5),
    ]
    save(folder / "observed.csv", [], [(events, []) for events in observed])
    control = background(random, random.poisson(2000), 0.2, 0)
    save(folder / "control.csv", [], [(control, [])])
    fresh = [(background(random, 4 * count, 0, a), [a]) for a in steps]
    save(folder / "tilt_fresh.csv", ["tilt"], fresh)


if __name__ == "__main__":
    main()
