"""Time the JAX peer on the toy, and print the results as one JSON object.

Times are medians in seconds, without compilation. Gradients reuse cached features.
A fit includes its features but not the drawing of its events, and starts at the truth.
"""

import argparse
import itertools
import json
import statistics
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import factorised
import fitting
import jax
import jax.numpy as jnp
import numpy as np
import paper
import posterior
import toy
import training
from jax import Array
from training import Model

TRUTH = (0.8, 0.8)
SECONDS_PER_MEASUREMENT = 3.0
FEWEST_REPEATS = 5


def median_seconds(work: Callable[[], object]) -> float:
    """Time `work` repeatedly, after one call that compiles it."""
    jax.block_until_ready(work())
    times: list[float] = []
    deadline = time.perf_counter() + SECONDS_PER_MEASUREMENT
    while len(times) < FEWEST_REPEATS or time.perf_counter() < deadline:
        start = time.perf_counter()
        jax.block_until_ready(work())
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def latent_events(model: Model, count: int, seed: int = 1) -> Array:
    """A dataset from the exact simulator at `TRUTH`."""
    events = toy.sample(np.tile(TRUTH, (count, 1)), np.random.default_rng(seed))
    return jnp.asarray(toy.project(events, model.knots), jnp.float32)


def gradient(model: Model, events: int, is_factorised: bool = False) -> float:
    """Seconds for one value with its gradient."""
    networks: fitting.Networks = model.networks
    if is_factorised:
        networks = factorised.initial(np.random.default_rng(0))
    dataset = fitting.bind(networks, latent_events(model, events))
    return median_seconds(lambda: fitting.value_and_gradient(TRUTH, networks, dataset))


def fit(model: Model, events: int) -> float:
    """Seconds to fit one toy."""
    toys = itertools.cycle([latent_events(model, events, seed) for seed in range(100)])
    valid: list[bool] = []

    def fit_next() -> None:
        dataset = fitting.bind(model.networks, next(toys))
        valid.append(fitting.fit(model.networks, dataset, TRUTH).valid)

    seconds = median_seconds(fit_next)
    if not all(valid):
        print(f"{valid.count(False)} of {len(valid)} fits failed", file=sys.stderr)
    return seconds


def train_event(_: Model) -> float:
    """Seconds for each event of a training step."""
    random = np.random.default_rng(0)
    state = training.start(random)
    data, _knots = training.batches(20, random)

    def run_steps() -> training.State:
        nonlocal state
        for theta, latent in data:
            state = training.step(state, theta, latent)
        return state

    return median_seconds(run_steps) / (len(data) * training.BATCH)


def sample_event(model: Model) -> float:
    """Seconds for each sampled event."""
    count = 4000
    sample = jax.jit(partial(paper.sample, count=count))
    knots, theta, key = jnp.asarray(model.knots), jnp.asarray(TRUTH), jax.random.key(0)
    return median_seconds(lambda: sample(model.networks, knots, theta, key)) / count


def ess_per_second(model: Model) -> float:
    """One run's smallest bulk ESS, over its time for warm-up and sampling."""
    import arviz  # It takes seconds to load, and nothing else needs it.

    dataset = fitting.bind(model.networks, latent_events(model, 400))
    arguments = (jax.random.key(0), jnp.asarray(TRUTH), model.networks, dataset)
    compiled = posterior.chain.lower(*arguments).compile()
    start = time.perf_counter()
    draws = np.asarray(jax.block_until_ready(compiled(*arguments)))
    seconds = time.perf_counter() - start
    sizes = [float(arviz.ess(values[None], method="bulk")) for values in draws.T]
    return min(sizes) / seconds


MEASUREMENTS: dict[str, Callable[[Model], float]] = {
    "gradient_400": partial(gradient, events=400),
    "gradient_40000": partial(gradient, events=40_000),
    "factorised_gradient_400": partial(gradient, events=400, is_factorised=True),
    "factorised_gradient_40000": partial(gradient, events=40_000, is_factorised=True),
    "fit_400": partial(fit, events=400),
    "train_event": train_event,
    "sample_event": sample_event,
    "posterior_ess_per_second": ess_per_second,
}


def main() -> None:
    """Run the measurements that the command line names."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--cache", type=Path, required=True, help="trained weights; made if missing"
    )
    parser.add_argument(
        "names", nargs="+", choices=MEASUREMENTS, metavar="NAME", help="%(choices)s"
    )
    options = parser.parse_args()
    model = training.trained(options.cache)
    results = {name: MEASUREMENTS[name](model) for name in options.names}
    print(json.dumps(results, allow_nan=False))


if __name__ == "__main__":
    main()
