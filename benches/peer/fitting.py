"""The likelihood of a dataset under either network, and its fit."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import factorised
import jax
import jax.numpy as jnp
import numpy as np
import paper
from iminuit import Minuit
from jax import Array
from toy import PARAMETER_LIMIT, Floats

Networks = Sequence[paper.Network | factorised.Network]


class Dataset(NamedTuple):
    """Events, with all the work on them that theta does not change."""

    latent: list[Array]
    features: list[Array]


@jax.jit
def bind(networks: Networks, latent: Array) -> Dataset:
    """Cache the features of events."""
    features = [one.features(latent[:, :index]) for index, one in enumerate(networks)]
    return Dataset(list(latent.T), features)


def event_nll(theta: Array, networks: Networks, dataset: Dataset) -> Array:
    """Each event's negative log density in the latent space."""
    total = jnp.zeros_like(dataset.latent[0])
    for index, network in enumerate(networks):
        mixture = network.mixture(theta, dataset.features[index])
        total -= mixture.log_density(dataset.latent[index])
    return total


@jax.jit
def _terms_and_gradient(theta: Array, networks: Networks, dataset: Dataset) -> tuple[Array, Array]:
    terms, pull_back = jax.vjp(lambda at: event_nll(at, networks, dataset), theta)
    return terms, pull_back(jnp.ones_like(terms))[0]


def value_and_gradient(
    theta: Sequence[float], networks: Networks, dataset: Dataset
) -> tuple[float, Floats]:
    """The nll and its gradient, on the host. An f32 sum is too coarse for MIGRAD."""
    point = np.asarray(theta, np.float32)
    terms, gradient = jax.block_until_ready(_terms_and_gradient(point, networks, dataset))
    return float(np.asarray(terms).sum(dtype=float)), np.asarray(gradient, float)


def fit(networks: Networks, dataset: Dataset, start: Sequence[float]) -> Minuit:
    """Run MIGRAD with its cheapest strategy, and evaluate no point twice."""

    @lru_cache
    def evaluate(*theta: float) -> tuple[float, Floats]:
        return value_and_gradient(theta, networks, dataset)

    minuit = Minuit(
        lambda theta: evaluate(*theta)[0],
        np.asarray(start),
        grad=lambda theta: evaluate(*theta)[1],
    )
    minuit.errordef = Minuit.LIKELIHOOD
    minuit.errors = 0.1
    minuit.limits = (-PARAMETER_LIMIT, PARAMETER_LIMIT)
    minuit.strategy = 0
    return minuit.migrad()
