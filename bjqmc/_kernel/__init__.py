"""The compiled kernel. Its callers check the arguments; it releases the GIL."""

from importlib.util import find_spec
from pkgutil import extend_path

# See the note in the parent package.
__path__ = extend_path(__path__, __name__)

if find_spec(f"{__name__}.cpu") is None:
    raise ImportError(
        "bjqmc's compiled kernel is not built for this Python. "
        "Run `pip install .` in the root of the checkout."
    )
