"""The paper's toy simulator, sampled exactly, and a projection to latent values."""

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri

Floats = NDArray[np.float64]

OBSERVABLES = 4
PARAMETERS = 2
PARAMETER_LIMIT = 1.5
DENSE_GRID = (-1.5, -1.0, -0.5, -0.2, 0.0, 0.2, 0.5, 1.0, 1.5)
LATENT_LIMIT = 5.0
LATENT_KNOTS = np.linspace(-LATENT_LIMIT, LATENT_LIMIT, 201)


def sample(theta: Floats, random: np.random.Generator) -> Floats:
    """Draw one event for each row (c_x, c_y) of `theta`."""
    c_x, c_y = theta.T
    count = len(theta)
    slope = 2 * (2 - np.abs(c_x))
    t0 = -np.log1p(random.random(count) * np.expm1(-slope)) / slope
    width = 0.05
    t1 = t0 + width * ndtri(random.uniform(ndtr(-t0 / width), ndtr((1 - t0) / width)))
    x2 = _sample_angle(c_x, c_y, random)
    # The product of two logistic functions is a box convolved with a logistic density.
    z = random.uniform(-1.1, 1.1, count) + random.logistic(0, 0.1, count)
    shift = 0.6 * (np.sqrt(4 + np.abs(c_x)) + np.abs(c_y)) * (2 * t1 - 1 + x2 / np.pi)
    return np.column_stack([100 + 700 * t0, 100 + 700 * t1, x2, z - shift])


def _sample_angle(c_x: Floats, c_y: Floats, random: np.random.Generator) -> Floats:
    ceiling = 1.8 * (1 + np.hypot(0.4 * c_x, 0.5 * c_y))
    angles = np.empty(len(c_x))
    pending = np.arange(len(c_x))
    while len(pending):
        trial = random.uniform(-np.pi, np.pi, len(pending))
        r = (trial / np.pi) ** 2
        wave = 0.4 * c_x[pending] * np.sin(trial) + 0.5 * c_y[pending] * np.cos(trial)
        angles[pending] = trial
        density = (1 + 4 * r - 5 * r**2) * (1 + wave)
        pending = pending[random.uniform(0, ceiling[pending]) > density]
    return angles


def sample_grid(count: int, random: np.random.Generator) -> tuple[Floats, Floats]:
    """Draw points of the dense grid, and an event for each."""
    theta = random.choice(DENSE_GRID, (count, PARAMETERS))
    return theta, sample(theta, random)


def fit_projection(events: Floats) -> Floats:
    """For each observable, the values that map to `LATENT_KNOTS`."""
    levels = ndtr(LATENT_KNOTS / 1.5)
    levels[[0, -1]] = 0, 1
    knots: Floats = np.quantile(events, levels, axis=0).T
    return knots


def project(events: Floats, knots: Floats) -> Floats:
    """Latent values. The Jacobian does not depend on theta, so fits need none."""
    pairs = zip(events.T, knots, strict=True)
    return np.column_stack([np.interp(x, edges, LATENT_KNOTS) for x, edges in pairs])
