"""The four measures, each as a seminorm of values on a grid."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import ArrayLike
from scipy import fft

from .._core.types import Floats
from ._constants import MAX_DIMENSION
from ._refinement import Integrand, Seminorm, refine


@dataclass(frozen=True)
class VariationResult:
    """A measure of variation, and whether it can be trusted.

    Attributes
    ----------
    value : float
        The seminorm itself, not its square. If `converged` is false, this is only
        the value on one finite grid, and may be off by any factor.
    converged : bool
        Whether the estimated relative error of `value` is below ``1e-3``. False if
        the seminorm is infinite, or needs a finer grid than the memory limit allows.

    Examples
    --------
    >>> from bjqmc import variation
    >>> variation.smoothed_out(lambda x: 0 * x[:, 0] + 7, 1)
    VariationResult(value=0.0, converged=True)
    """

    __module__ = "bjqmc.variation"  # the name that stored pickles hold

    value: float
    converged: bool


def smoothed_out(f: Callable[[Floats], ArrayLike], d: int) -> VariationResult:
    r"""Compute the smoothed-out variation of a function on the unit cube.

    Parameters
    ----------
    f : callable
        Maps an ``(m, d)`` array of points in the unit cube to ``m`` finite real
        values, of shape ``(m,)`` or ``(m, 1)``.
    d : int
        Dimension of the cube, from 1 to 4.

    Returns
    -------
    VariationResult
        The seminorm as ``value``, and as ``converged`` whether it settled to a
        relative tolerance of ``1e-3`` on at most ``2**24`` points (512 MiB).

    Raises
    ------
    TypeError
        If `f` is not callable, its values are not real, or `d` is not an integer.
    ValueError
        If `d` is out of range, or `f` returns the wrong shape or a non-finite value.

    See Also
    --------
    hardy_krause, haar_besov, dyadic_increment

    Notes
    -----
    In terms of the Fourier coefficients of `f`,

    .. math::

        \sigma_{SO}^2 = \sum_{k \ne 0} |\hat f_k|^2 \prod_i \max(1, |k_i|).

    This is infinite if `f` has a jump, or differs on opposite faces of the cube.

    Examples
    --------
    >>> from bjqmc import variation
    >>> import numpy as np
    >>> result = variation.smoothed_out(lambda x: np.sin(2 * np.pi * 50 * x[:, 0]), 1)
    >>> round(result.value, 6), result.converged
    (5.0, True)

    A function that is not periodic has no finite value:

    >>> variation.smoothed_out(lambda x: x[:, 0], 1).converged
    False
    """
    return _measure(f, d, Seminorm(partial(_fourier_sum, _smoothed_out_weights)))


def hardy_krause(f: Callable[[Floats], ArrayLike], d: int) -> VariationResult:
    r"""Compute the Hardy-Krause variation, in its Fourier form.

    Parameters
    ----------
    f : callable
        Maps ``(m, d)`` points to ``m`` values, and is checked as in `smoothed_out`.
    d : int
        Dimension of the cube, from 1 to 4.

    Returns
    -------
    VariationResult
        The seminorm, and whether it converged.

    See Also
    --------
    smoothed_out

    Notes
    -----
    In terms of the Fourier coefficients of `f`,

    .. math::

        \sigma_{HK}^2 = \sum_{k \ne 0} |\hat f_k|^2 \prod_i \max(1, k_i^2).

    For periodic `f` and ``d = 1`` this is :math:`\int f'^2 / (2 \pi)^2`. Unlike the
    classical variation, it is infinite if `f` has a jump, or differs on opposite
    faces of the cube.

    Examples
    --------
    >>> from bjqmc import variation
    >>> import numpy as np
    >>> result = variation.hardy_krause(lambda x: np.sin(2 * np.pi * 50 * x[:, 0]), 1)
    >>> round(result.value**2, 6), result.converged
    (1250.0, True)
    """
    grid_sum = partial(_fourier_sum, _hardy_krause_weights)
    return _measure(f, d, Seminorm(grid_sum, order=2))


def haar_besov(
    f: Callable[[Floats], ArrayLike], d: int, shift_averaged: bool = False
) -> VariationResult:
    r"""Compute the Haar-Besov seminorm of a function on the unit cube.

    Parameters
    ----------
    f : callable
        Maps ``(m, d)`` points to ``m`` values, and is checked as in `smoothed_out`.
    d : int
        Dimension of the cube, from 1 to 4.
    shift_averaged : bool, optional
        If true, return the root mean square of the seminorm of ``f((x + s) % 1)``
        over uniform shifts ``s``. Default is False.

    Returns
    -------
    VariationResult
        The seminorm, and whether it converged.

    See Also
    --------
    smoothed_out, dyadic_increment

    Notes
    -----
    Over the non-constant orthonormal tensor Haar functions :math:`\Psi`, with
    :math:`|j|` the sum of the depths of the factors of each,

    .. math::

        \|f\|_H^2 = \sum_\Psi 2^{|j|} \langle f, \Psi \rangle^2.

    This does not need `f` to be periodic, and allows jumps across the planes where a
    coordinate is a dyadic rational. Any other jump makes it infinite.

    The square of the shift average is

    .. math::

        \sum_{k \ne 0} |\hat f_k|^2 \prod_{i : k_i \ne 0} W_H(k_i), \qquad
        W_H(k) = \frac{4}{\pi^2 k^2} \sum_{j \ge 0} 8^j \sin^4 \frac{\pi k}{2^{j+1}},

    which is finite exactly when `smoothed_out` is.

    Examples
    --------
    >>> from bjqmc import variation
    >>> result = variation.haar_besov(lambda x: x[:, 0], 1)
    >>> round(result.value**2, 6), result.converged
    (0.125, True)

    A shift moves the mismatch between the two ends into the interval:

    >>> variation.haar_besov(lambda x: x[:, 0], 1, shift_averaged=True).converged
    False
    """
    if shift_averaged:
        return _measure(f, d, Seminorm(partial(_fourier_sum, _haar_weights)))
    return _measure(f, d, Seminorm(_haar_sum, periodic=False))


def dyadic_increment(f: Callable[[Floats], ArrayLike], d: int) -> VariationResult:
    r"""Compute Bansal and Jiang's variation over randomly shifted dyadic intervals.

    Parameters
    ----------
    f : callable
        Maps ``(m, d)`` points to ``m`` values, and is checked as in `smoothed_out`.
    d : int
        Dimension of the cube, from 1 to 4.

    Returns
    -------
    VariationResult
        The seminorm, and whether it converged.

    See Also
    --------
    smoothed_out, haar_besov

    Notes
    -----
    For ``d = 1``, :math:`V_{BJ}^2` is the sum of the squared increments of `f` over
    all dyadic intervals, averaged over periodic shifts. For ``d > 1`` it is defined
    here by the tensor product of that sum's Fourier multiplier over the non-zero
    frequencies:

    .. math::

        V_{BJ}^2 = \sum_{k \ne 0} |\hat f_k|^2 \prod_{i : k_i \ne 0} W_{BJ}(k_i),
        \qquad W_{BJ}(k) = 4 \sum_{j \ge 1} 2^j \sin^2 \frac{\pi k}{2^j}.

    It is finite exactly when `smoothed_out` is.

    Examples
    --------
    >>> from bjqmc import variation
    >>> import numpy as np
    >>> result = variation.dyadic_increment(lambda x: np.sin(2 * np.pi * x[:, 0]), 1)
    >>> round(2 * result.value**2, 3), result.converged
    (25.585, True)
    """
    return _measure(f, d, Seminorm(partial(_fourier_sum, _increment_weights)))


def _measure(
    f: Callable[[Floats], ArrayLike], d: int, seminorm: Seminorm
) -> VariationResult:
    if not callable(f):
        raise TypeError(f"`f` must be callable, got {type(f).__name__}.")
    if isinstance(d, bool) or not isinstance(d, int | np.integer):
        raise TypeError(f"`d` must be a positive integer, got {d!r}.")
    if d < 1:
        raise ValueError(f"`d` must be a positive integer, got {d}.")
    if d > MAX_DIMENSION:
        raise ValueError(
            f"`d` must be at most {MAX_DIMENSION}, got {d}: a fine enough grid in "
            "more dimensions would exceed the memory limit."
        )
    return VariationResult(*refine(Integrand(f, int(d)), seminorm))


def _haar_sum(values: Floats) -> float:
    """Squared Haar-Besov seminorm by an in-place tensor Haar transform.

    Where a function is smooth, each depth adds half as much as the one before. The
    finest depth on each axis counts twice, to stand in for all those beyond the grid.
    """
    for axis in range(values.ndim):
        means = np.moveaxis(values, axis, 0)
        while len(means) > 1:
            # Half the difference of two sibling means is their parent's Haar
            # coefficient times 2**(j / 2), so it carries its weight already.
            means, details = means[::2], means[1::2]
            details -= means
            details /= 2
            means += details
        np.moveaxis(values, axis, 0)[1::2] *= math.sqrt(2)
    values.flat[0] = 0
    return float(np.square(values, out=values).sum())


def _fourier_sum(weights: Callable[[int], Floats], values: Floats) -> float:
    """Weighted power of the non-constant terms of the trigonometric interpolant.

    ``weights(n)`` gives one axis's factors for the frequencies 1 to ``n``.
    """
    # The real transform halves the last axis it is given: let that be the longest.
    axes = np.argsort(values.shape).tolist()
    power = np.abs(fft.rfftn(values, axes=axes, norm="forward"))
    power *= power
    power.flat[0] = 0
    for axis, n in enumerate(values.shape):
        if n == 1:
            continue
        positive = weights(n // 2)
        if axis == axes[-1]:
            factors = np.concatenate([[1], 2 * positive[:-1], positive[-1:]])
        else:
            factors = np.concatenate([[1], positive, positive[-2::-1]])
        np.moveaxis(power, axis, -1)[...] *= factors
    return float(power.sum())


def _smoothed_out_weights(n: int) -> Floats:
    return np.arange(1, n + 1, dtype=np.float64)


def _hardy_krause_weights(n: int) -> Floats:
    return _smoothed_out_weights(n) ** 2


def _haar_weights(n: int) -> Floats:
    return _dyadic_sine_sum(n, 4) / (2 * np.pi**2 * _hardy_krause_weights(n))


def _increment_weights(n: int) -> Floats:
    return 4 * _dyadic_sine_sum(n, 2)


def _dyadic_sine_sum(n: int, p: int) -> Floats:
    """Sum ``2**(j * (p - 1)) * sin(pi * k / 2**j)**p`` over ``j >= 1``, in O(n).

    The result is for ``k`` from 1 to `n`, a power of two; `p` is even.
    """
    # Term j has period 2**j in k, so the sum so far is tiled rather than recomputed.
    total = np.zeros(1)
    for j in range(1, n.bit_length()):
        sines = np.sin(np.pi / 2**j * np.arange(1, 2**j + 1))
        total = np.tile(total, 2) + 2.0 ** (j * (p - 1)) * (sines**2) ** (p // 2)

    # In the remaining terms the angle is at most pi / 2. Each power of it in the
    # Taylor series of the sine then sums over j as a geometric series.
    first = n.bit_length()
    angles = np.pi / 2**first * np.arange(1, n + 1)
    sinc = [(-1) ** i / math.factorial(2 * i + 1) for i in range(16)]
    series = polynomial.polypow(sinc, p)[:16] / (1 - 0.5 / 4.0 ** np.arange(16))
    tail: Floats = angles**p * polynomial.polyval(angles**2, series)
    return total + 2.0 ** (first * (p - 1)) * tail
