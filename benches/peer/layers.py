"""Dense layers and Gaussian mixtures, which both networks use."""

import math
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from toy import LATENT_LIMIT, PARAMETER_LIMIT

# Inputs are compressed onto [-2, 2].
THETA_SCALE = 2 / PARAMETER_LIMIT
LATENT_SCALE = 2 / LATENT_LIMIT


class Dense(NamedTuple):
    """An affine layer."""

    matrix: Array
    bias: Array

    def __call__(self, inputs: Array) -> Array:
        return inputs @ self.matrix + self.bias


def dense(random: np.random.Generator, inputs: int, outputs: int, gain: float = 3) -> Dense:
    """A layer with the paper's initial weights."""
    limit = gain / (1.2 * math.sqrt(inputs))
    matrix = random.uniform(-limit, limit, (inputs, outputs))
    return Dense(jnp.asarray(matrix, jnp.float32), jnp.zeros(outputs))


def leaky(values: Array) -> Array:
    """The paper's activation."""
    return jax.nn.leaky_relu(values, 0.2)


class Mixture(NamedTuple):
    """Gaussians along the last axis, for each event or shared by all."""

    logits: Array
    means: Array
    log_widths: Array

    def log_density(self, latent: Array) -> Array:
        """The log density of one value for each event."""
        pulls = (latent[:, None] - self.means) * jnp.exp(-self.log_widths)
        terms = self.logits - self.log_widths - 0.5 * pulls**2
        norm = jax.nn.logsumexp(self.logits, axis=-1) + 0.5 * math.log(2 * math.pi)
        return jax.nn.logsumexp(terms, axis=-1) - norm

    def sample(self, key: Array, count: int) -> Array:
        """Draw one value for each of `count` events."""
        choice_key, noise_key = jax.random.split(key)
        # Inverting the sum takes one random number, where `categorical` takes many.
        below = jnp.cumsum(jax.nn.softmax(self.logits), axis=-1)[..., :-1]
        choice = jnp.sum(below < jax.random.uniform(choice_key, (count, 1)), axis=-1)

        def chosen(values: Array) -> Array:
            return values[choice] if values.ndim == 1 else values[jnp.arange(count), choice]

        noise = jax.random.normal(noise_key, (count,))
        return chosen(self.means) + jnp.exp(chosen(self.log_widths)) * noise
