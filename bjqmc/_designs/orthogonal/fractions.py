"""Regular fractions with little aliasing.

Write a run's number in digits whose bases are the prime factors of n. A *form* is a
linear function of them, and is numbered like a run, by its coefficients. A factor takes
one form for each prime factor of its number of levels, and its effects are their
multiples and sums. Effects of several factors that sum to 0 make a *word*. They cannot
be told apart, and the shortest word's length is the fraction's resolution.
"""

from functools import cache

import numpy as np

from ..._core.jobs import Job
from ..._core.rng import derive_key, random_order
from ..._core.types import Floats, Indices
from .. import constants
from .differences import field_products, prime_factors


def regular_fraction(
    n: int, levels: Indices, weights: Floats, key: int, job: Job
) -> dict[int, Indices]:
    """Return the columns that have the fewest short words, of the factors it can serve.

    The best fraction seldom extends the best with one factor fewer. So the search adds
    each factor to many fractions, of which no two have the same counts of words.
    """
    order = np.lexsort((-weights, -levels)).tolist()
    factors = [k for k in order if levels[k] > 1 and n % levels[k] == 0]
    if len(factors) < 2:
        return {}
    bases = np.array(prime_factors(n), np.int64)
    digits = np.indices(tuple(bases), np.int64).reshape(len(bases), n)
    sums = _addition_table(bases)
    affordable = int(constants.FRACTION_WORK / (n * levels[factors].sum()))
    width = min(max(affordable, 1), constants.MOST_FRACTIONS)
    in_field = len(set(bases)) == 1 and len(set(levels[factors])) == 1

    @cache
    def candidates(q: int) -> tuple[Indices, Indices]:
        if in_field and q > bases[0] and (n - 1) % (q - 1) == 0:
            forms = _field_forms(q, n)
        else:
            forms = _random_forms(q, bases, digits, derive_key(key, q))
        effects = np.zeros((len(forms), 1), np.int64)
        for p, form in zip(prime_factors(q), forms.T, strict=True):
            multiples = [effects]
            while len(multiples) < p:
                multiples.append(sums[multiples[-1], form[:, None]])
            effects = np.hstack(multiples)
        independent = effects[:, 1:].all(axis=1)
        return forms[independent], effects[independent, 1:]

    # For each fraction, the weight of the sets of effects that sum to each form.
    aliases, words = np.eye(1, n), np.zeros(1)
    chosen = np.empty((1, 0), np.int64)
    for k in factors:
        job.check()
        effects = candidates(int(levels[k]))[1]
        totals = words[:, None] + aliases[:, effects].sum(axis=2)
        # Weights that differ only in their last bits are the same but for rounding.
        best = np.unique(totals.view(np.int64) >> 8, return_index=True)[1][:width]
        parents, new = np.divmod(best, len(effects))
        shifted = aliases[parents[:, None, None], sums[effects[new]]].sum(axis=1)
        aliases = aliases[parents] + constants.WORD_WEIGHT * shifted
        words, chosen = totals[parents, new], np.column_stack([chosen[parents], new])

    columns = {}
    for k, index in zip(factors, chosen[0], strict=True):
        q = int(levels[k])
        primes, forms = prime_factors(q), candidates(q)[0][index]
        values = (digits[:, forms, None] * digits[:, None]).sum(axis=0)
        columns[k] = np.ravel_multi_index(tuple(values), primes, mode="wrap")
    return columns


def _addition_table(bases: Indices) -> Indices:
    table = np.zeros((1, 1), np.int64)
    for p in bases[::-1]:
        size, digit = len(table), np.add.outer(np.arange(p), np.arange(p)) % p
        table = (size * digit[:, None, :, None] + table[:, None]).reshape(size * p, -1)
    return table


def _field_forms(q: int, n: int) -> Indices:
    """Return each choice of forms that is linear over the field of `q` elements.

    Random choices seldom are, and the best fractions of one number of levels often are.
    """
    step = (n - 1) // (q - 1)
    powers = field_products(n)[1:, 1]
    return powers[: step * len(prime_factors(q))].reshape(-1, step).T


def _random_forms(q: int, bases: Indices, digits: Indices, key: int) -> Indices:
    """Return choices of forms for a factor of `q` levels, one in each row."""
    count = constants.FRACTION_CANDIDATES
    choices = []
    for place, p in enumerate(prime_factors(q)):
        own = np.flatnonzero(~digits[bases != p].any(axis=0))[1:]
        if p == q:
            return own[:, None]
        order = random_order(max(count, len(own)), derive_key(key, place))
        choices.append(own[order[:count] % len(own)])
    return np.column_stack(choices)
