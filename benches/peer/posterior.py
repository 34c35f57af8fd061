"""NUTS from BlackJAX, with a uniform prior over the trained range."""

import blackjax
import jax
import jax.numpy as jnp
from fitting import Dataset, Networks, event_nll
from jax import Array
from toy import PARAMETER_LIMIT

WARM_UP = 300
DRAWS = 1000


def _bounded(free: Array) -> Array:
    return PARAMETER_LIMIT * jnp.tanh(free / 2)


@jax.jit
def chain(key: Array, start: Array, networks: Networks, dataset: Dataset) -> Array:
    """The draws of one chain, after window adaptation."""

    def log_density(free: Array) -> Array:
        jacobian = jax.nn.log_sigmoid(free) + jax.nn.log_sigmoid(-free)
        return jacobian.sum() - event_nll(_bounded(free), networks, dataset).sum()

    warm_up_key, draw_key = jax.random.split(key)
    adaptation = blackjax.window_adaptation(blackjax.nuts, log_density)
    free_start = 2 * jnp.arctanh(start / PARAMETER_LIMIT)
    (state, tuning), _ = adaptation.run(warm_up_key, free_start, WARM_UP)
    sampler = blackjax.nuts(log_density, **tuning)

    def advance(
        state: blackjax.mcmc.hmc.HMCState, key: Array
    ) -> tuple[blackjax.mcmc.hmc.HMCState, Array]:
        state, _ = sampler.step(key, state)
        return state, state.position

    _, draws = jax.lax.scan(advance, state, jax.random.split(draw_key, DRAWS))
    return _bounded(draws)
