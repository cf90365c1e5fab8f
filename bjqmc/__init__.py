"""Bansal-Jiang quasi-Monte Carlo sampling and thinning for SciPy."""

from importlib.metadata import version as _version
from pkgutil import extend_path as _extend_path

# At the root of a checkout, this folder hides the installed package, which alone
# has the compiled kernel. Search both.
__path__ = _extend_path(__path__, __name__)

from . import _kernel, variation  # noqa: F401 (first, to say if it is not built)
from ._engine import BansalJiang
from ._halving.walk import triplet_walk
from ._thinning import balanced_order, partition, thin

__all__ = [
    "BansalJiang",
    "balanced_order",
    "partition",
    "thin",
    "triplet_walk",
    "variation",
]
__version__ = _version("bjqmc")
