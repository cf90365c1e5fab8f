"""Measures of variation that bound the error of quasi-Monte Carlo integration.

With ``n`` points, the Koksma-Hlawka inequality bounds the error by about
``hardy_krause(f, d).value / n``. The Bansal-Jiang method improves that to about
``smoothed_out(f, d).value / n``, up to logarithms. `dyadic_increment` and the shift
average of `haar_besov` equal `smoothed_out` up to factors that depend on ``d`` alone.

Notes
-----
Each measure is an infinite sum, estimated from the values of ``f`` on a grid.

*Accuracy.* A result is marked as converged when its estimated relative error is below
``1e-3``. Smooth periodic functions typically get eight digits or more. The same ``f``
always gives the same result.

*Cost.* Each axis is refined as far as it needs, up to ``2**22`` points on one axis and
``2**24`` in all, which takes under 512 MiB. ``f`` is called on at most ``2**15`` points
at a time. In all it sees about a million points per axis if it is smooth and slowly
varying, and up to about a hundred million if it needs the finest grids.

*Safeguards.* ``f`` is also probed off the grid, at spacings down to ``2**-43``. A wave
too fast for the grid, or a jump that makes the sum infinite, gives
``converged=False``, typically even when it is only ``1e-8`` of the range of ``f``. So
does noise in ``f`` far above the rounding error of its values. No finite sample rules
out everything: a spike that falls between all the points goes unseen, and so may a
small jump that is confined to a small region or lies under a very fast wave.

References
----------
.. [1] N. Bansal and H. Jiang, "Quasi-Monte Carlo Beyond Hardy-Krause", Symposium on
   Discrete Algorithms (SODA), pp. 2051-2075, 2025.
.. [2] Chen, Jha and Jiang, "A Simpler Analysis of the Bansal-Jiang Quasi-Monte Carlo
   Algorithm via Haar Wavelets".
"""

from ._measures import (
    VariationResult,
    dyadic_increment,
    haar_besov,
    hardy_krause,
    smoothed_out,
)

__all__ = [
    "VariationResult",
    "dyadic_increment",
    "haar_besov",
    "hardy_krause",
    "smoothed_out",
]
