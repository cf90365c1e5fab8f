"""A panel mixed logit: the simulated likelihood's error, and the time of a whole fit.

Each person makes several choices among three options, with normal tastes. The data are
simulated, so that the likelihood can be taken at the true parameters.
"""

from collections.abc import Callable
from functools import partial
from time import perf_counter
from typing import Any

import numpy as np
from common import print_table, run
from integrands import Array
from samplers import engine
from scipy import optimize
from scipy.special import ndtri
from scipy.stats import qmc

from bjqmc import BansalJiang

CHOICES, OPTIONS = 8, 3
MEANS, SPREADS = [1, -1, 0.5, -0.5, 0.8], [0.9, 0.7, 0.6, 0.5, 0.4]
TRUTH, D = np.array([*MEANS, *SPREADS]), len(MEANS)

Draws = Callable[[int, int, int], Array]  # (people, R, seed) -> (people, R, D)


def in_runs(kind: type, people: int, size: int, seed: int, **options: Any) -> Array:
    """Give each person the next points of one engine."""
    return engine(kind, **options)(D, people * size, seed).reshape(people, size, D)


def latin_sets(people: int, size: int, seed: int) -> Array:
    return in_runs(BansalJiang, people, size, seed, method="latin", set_size=size)


def an_engine_each(kind: type, people: int, size: int, seed: int) -> Array:
    rng = np.random.default_rng(seed)
    return np.array([engine(kind)(D, size, rng) for _ in range(people)])


DRAWS: dict[str, Draws] = {
    "latin, set_size=R": latin_sets,
    "the default, in runs": partial(in_runs, BansalJiang),
    "Sobol, an engine each": partial(an_engine_each, qmc.Sobol),
    "Sobol, in runs": partial(in_runs, qmc.Sobol),
    "Halton, in runs": partial(in_runs, qmc.Halton),
    "LatinHypercube, one each": partial(an_engine_each, qmc.LatinHypercube),
}


def simulate(people: int) -> Array:
    """Return each rejected option's attributes less the chosen one's."""
    rng = np.random.default_rng(26)
    attributes = rng.normal(size=(people, CHOICES, OPTIONS, D))
    tastes = rng.normal(MEANS, SPREADS, size=(people, D))
    utility = np.einsum("ptok,pk->pto", attributes, tastes)
    order = np.argsort(-utility - rng.gumbel(size=utility.shape), axis=2)
    ranked = np.take_along_axis(attributes, order[..., None], axis=2)
    return (ranked[:, :, 1:] - ranked[:, :, :1]).reshape(people, -1, D)


def _normal(points: Array) -> Array:
    return ndtri(np.maximum(points, 2.0**-31))  # Sobol' points can be 0


def _likelihoods(theta: Array, gaps: Array, z: Array) -> tuple[Array, Array]:
    """Return each draw's likelihood, and the rejected options' chances under it."""
    odds = np.exp(gaps @ (theta[:D] + theta[D:] * z).swapaxes(1, 2))
    odds = odds.reshape(len(gaps), CHOICES, OPTIONS - 1, -1)
    chosen = 1 / (1 + odds.sum(axis=2, keepdims=True))
    return chosen.prod(axis=(1, 2)), (odds * chosen).reshape(*gaps.shape[:2], -1)


def log_likelihoods(gaps: Array, points: Array) -> Array:
    """Return each person's, at the true parameters."""
    return np.log(_likelihoods(TRUTH, gaps, _normal(points))[0].mean(axis=1))


def loss(theta: Array, gaps: Array, z: Array) -> tuple[float, Array]:
    """Return the mean negative log-likelihood, and its gradient."""
    likelihoods, rejected = _likelihoods(theta, gaps, z)
    shares = likelihoods / likelihoods.sum(axis=1, keepdims=True)
    slopes = shares[..., None] * (rejected.swapaxes(1, 2) @ gaps)
    gradient = np.r_[slopes.sum(axis=(0, 1)), (slopes * z).sum(axis=(0, 1))]
    return -np.log(likelihoods.mean(axis=1)).mean(), gradient / len(gaps)


def error(options: Any) -> None:
    people, seeds = (40, 4) if options.quick else (200, 48)
    sizes = [50] if options.quick else [50, 128, 500]
    gaps = simulate(people)
    truth = np.concatenate(
        [
            log_likelihoods(own[None], engine(qmc.Sobol)(D, 2**16, 10**6 + i)[None])
            for i, own in enumerate(gaps)
        ]
    )
    rows = []
    for name, draws in DRAWS.items():
        errors = [
            [log_likelihoods(gaps, draws(people, n, seed)) - truth for n in sizes]
            for seed in range(seeds)
        ]
        each = np.sqrt(np.square(errors).mean(axis=(0, 2)))
        whole = np.sqrt(np.square(np.sum(errors, axis=2)).mean(axis=0))
        rows.append([name, *each, *whole])
    print_table(
        f"RMSE of the log-likelihood: {people} people, {D} tastes, {seeds} seeds",
        ["Draws", *(f"{of}, R = {n}" for of in ("a person", "all") for n in sizes)],
        rows,
    )


def speed(options: Any) -> None:
    people, size, repeats = (40, 50, 1) if options.quick else (500, 500, 2)
    gaps = simulate(people)
    times = np.empty((repeats, len(DRAWS), 2))
    for seed in range(repeats):
        for index, draws in enumerate(DRAWS.values()):
            start = perf_counter()
            z = _normal(draws(people, size, seed))
            drawn = perf_counter()
            fit = optimize.minimize(
                loss, np.full(2 * D, 0.5), (gaps, z), "L-BFGS-B", jac=True
            )
            times[seed, index] = drawn - start, perf_counter() - start
            assert fit.success
    print_table(
        f"Seconds with one worker: {people} people, R = {size}",
        ["Draws", "The draws", "The whole fit"],
        ([name, *best] for name, best in zip(DRAWS, times.min(axis=0), strict=True)),
    )


if __name__ == "__main__":
    run(__doc__, {"error": error, "speed": speed})
