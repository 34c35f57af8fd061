"""The paper's network with the toy's constants."""

import math
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from layers import LATENT_SCALE, THETA_SCALE, Dense, Mixture, dense, leaky
from toy import LATENT_KNOTS, LATENT_LIMIT, OBSERVABLES, PARAMETERS

GAUSSIANS = 20
THETA_WIDTH = 50
HEAD_WIDTH = 3 * GAUSSIANS
OUTPUT_SCALE = 0.01
INITIAL_WIDTH = 0.25 * 2 * LATENT_LIMIT / GAUSSIANS
PUBLISHED_WEIGHT_COUNTS = [18_090, 54_770, 68_940, 84_750]


class Network(NamedTuple):
    """One observable's network."""

    theta_input: Dense
    event_input: Dense | None
    first: Dense
    second: Dense
    heads: Dense  # The three hidden layers side by side, as one product.
    outputs: list[Dense]

    def features(self, earlier: Array) -> Array:
        """The events' share of the first joint layer, which theta does not change."""
        if self.event_input is None:
            return jnp.zeros(THETA_WIDTH)
        hidden = leaky(self.event_input(LATENT_SCALE * earlier))
        return hidden @ self.first.matrix[THETA_WIDTH:]

    def mixture(self, theta: Array, features: Array) -> Mixture:
        """Layers that see theta alone run once, unless it has a row for each event."""
        hidden = leaky(self.theta_input(THETA_SCALE * theta))
        shared = hidden @ self.first.matrix[:THETA_WIDTH] + self.first.bias
        hidden = leaky(self.heads(leaky(self.second(leaky(shared + features)))))
        parts = zip(self.outputs, jnp.split(hidden, 3, axis=-1), strict=True)
        logits, shifts, spreads = (OUTPUT_SCALE * layer(part) for layer, part in parts)
        means = shifts + jnp.linspace(-LATENT_LIMIT, LATENT_LIMIT, GAUSSIANS)
        widths = jax.nn.softplus(spreads + math.log(math.expm1(INITIAL_WIDTH))) + 1e-4
        return Mixture(logits, means, jnp.log(widths))


def initial(random: np.random.Generator) -> list[Network]:
    """Untrained networks for all observables."""
    networks = [_initial(random, earlier) for earlier in range(OBSERVABLES)]
    counts = [sum(leaf.size for leaf in jax.tree.leaves(one)) for one in networks]
    assert counts == PUBLISHED_WEIGHT_COUNTS, counts
    return networks


def _initial(random: np.random.Generator, earlier: int) -> Network:
    event_width = 50 + 20 * earlier if earlier else 0
    width = THETA_WIDTH + event_width
    return Network(
        theta_input=dense(random, PARAMETERS, THETA_WIDTH, gain=4),
        event_input=dense(random, earlier, event_width, gain=4) if earlier else None,
        first=dense(random, width, width),
        second=dense(random, width, width),
        heads=dense(random, width, 3 * HEAD_WIDTH),
        outputs=[dense(random, HEAD_WIDTH, GAUSSIANS) for _ in range(3)],
    )


def sample(networks: list[Network], knots: Array, theta: Array, key: Array, count: int) -> Array:
    """Draw events in the data's own space."""
    latent = jnp.zeros((count, 0))
    for network, own_key in zip(networks, jax.random.split(key, OBSERVABLES), strict=True):
        mixture = network.mixture(theta, network.features(latent))
        latent = jnp.column_stack([latent, mixture.sample(own_key, count)])
    # The knots are evenly spaced in the latent value, so no search is needed.
    steps = len(LATENT_KNOTS) - 1
    place = jnp.clip(latent / (2 * LATENT_LIMIT) + 0.5, 0, 1) * steps
    below = jnp.minimum(place.astype(jnp.int32), steps - 1)
    low, high = (knots[jnp.arange(OBSERVABLES), below + side] for side in (0, 1))
    return low + (place - below) * (high - low)
