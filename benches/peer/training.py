"""A short training of the paper's network, enough to give fits a real minimum."""

from pathlib import Path
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
import optax
import paper
import toy
from fitting import bind, event_nll
from jax import Array

BATCH = 500
STEPS = 2000
OPTIMISER = optax.adam(optax.cosine_decay_schedule(3e-3, STEPS))


class Model(NamedTuple):
    """Networks, and the projection that they were trained with."""

    networks: list[paper.Network]
    knots: toy.Floats


class State(NamedTuple):
    """All that a training step changes."""

    networks: list[paper.Network]
    optimiser: optax.OptState


def start(random: np.random.Generator) -> State:
    """The state before the first step."""
    networks = paper.initial(random)
    return State(networks, OPTIMISER.init(networks))


def batches(
    count: int, random: np.random.Generator
) -> tuple[list[tuple[Array, Array]], toy.Floats]:
    """Batches of parameters and latent events on the device, and their projection."""
    theta, events = toy.sample_grid(count * BATCH, random)
    knots = toy.fit_projection(events)
    latent = toy.project(events, knots)
    parts = (np.split(values.astype(np.float32), count) for values in (theta, latent))
    return jax.device_put(list(zip(*parts, strict=True))), knots


@jax.jit(donate_argnames="state")
def step(state: State, theta: Array, latent: Array) -> State:
    """One step of Adam for all four networks."""

    def loss(networks: list[paper.Network]) -> Array:
        return jnp.mean(event_nll(theta, networks, bind(networks, latent)))

    updates, optimiser = OPTIMISER.update(jax.grad(loss)(state.networks), state.optimiser)
    return State(optax.apply_updates(state.networks, updates), optimiser)


def trained(cache: Path) -> Model:
    """The model in `cache`, which is trained first if the file is missing."""
    random = np.random.default_rng(0)
    state = start(random)
    if not cache.exists():
        data, knots = batches(STEPS, random)
        for theta, latent in data:
            state = step(state, theta, latent)
        cache.parent.mkdir(parents=True, exist_ok=True)
        unfinished = cache.with_name(cache.name + ".partial.npz")
        np.savez(unfinished, *jax.tree.leaves(state.networks), knots=knots)
        unfinished.replace(cache)
    untrained, structure = jax.tree.flatten(state.networks)
    with np.load(cache) as stored:
        leaves = [jnp.asarray(stored[f"arr_{n}"]) for n in range(len(untrained))]
        return Model(jax.tree.unflatten(structure, leaves), stored["knots"])
