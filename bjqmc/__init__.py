"""Bansal-Jiang quasi-Monte Carlo sampling and thinning for SciPy."""

from importlib.metadata import version as _version

from . import _checkout, variation  # noqa: F401 (first, to say if it is not built)
from ._core.warnings import BalanceWarning, InputWarning, VersionWarning
from ._designs import uniform_design
from ._engine import BansalJiang
from ._thinning import balanced_order, error_bar, partition, thin
from ._vectors import triplet_walk

__all__ = [
    "BalanceWarning",
    "BansalJiang",
    "InputWarning",
    "VersionWarning",
    "balanced_order",
    "error_bar",
    "partition",
    "thin",
    "triplet_walk",
    "uniform_design",
    "variation",
]
__version__ = _version("bjqmc")
