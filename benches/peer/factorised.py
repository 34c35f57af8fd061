"""The factorised network: a mixture's parameters are W(theta) times event features."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from layers import LATENT_SCALE, THETA_SCALE, Dense, Mixture, dense, leaky
from toy import LATENT_LIMIT, OBSERVABLES, PARAMETERS

GAUSSIANS = 16
WIDTH = 32
RANK = 4


class Network(NamedTuple):
    """One observable's network."""

    event_layers: list[Dense]
    theta_layers: list[Dense]
    weights: Dense  # From the `RANK` functions of theta to the entries of W.

    def features(self, earlier: Array) -> Array:
        """The features and a constant, which is all that the first observable has."""
        if not self.event_layers:
            return jnp.ones(1)
        hidden = LATENT_SCALE * earlier
        for layer in self.event_layers:
            hidden = jax.nn.silu(layer(hidden))
        return jnp.column_stack([hidden, jnp.ones(len(hidden))])

    def mixture(self, theta: Array, features: Array) -> Mixture:
        """W is built once, for the one theta of all events."""
        first, second, last = self.theta_layers
        basis = last(leaky(second(leaky(first(THETA_SCALE * theta)))))
        outputs = features @ self.weights(basis).reshape(-1, 3 * GAUSSIANS)
        logits, shifts, log_widths = jnp.split(outputs, 3, axis=-1)
        means = shifts + jnp.linspace(-LATENT_LIMIT, LATENT_LIMIT, GAUSSIANS)
        return Mixture(logits, means, log_widths)


def initial(random: np.random.Generator) -> list[Network]:
    """Untrained networks for all observables, which cost as much as trained ones."""
    return [_initial(random, earlier) for earlier in range(OBSERVABLES)]


def _initial(random: np.random.Generator, earlier: int) -> Network:
    event_shapes = [(earlier, WIDTH), (WIDTH, WIDTH)] if earlier else []
    theta_shapes = [(PARAMETERS, WIDTH), (WIDTH, WIDTH), (WIDTH, RANK)]
    features = WIDTH + 1 if earlier else 1
    return Network(
        event_layers=[dense(random, *shape) for shape in event_shapes],
        theta_layers=[dense(random, *shape) for shape in theta_shapes],
        weights=dense(random, RANK, features * 3 * GAUSSIANS, gain=0.01),
    )
