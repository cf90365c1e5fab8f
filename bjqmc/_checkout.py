"""Finds the compiled modules when a checkout hides the installed package.

At the root of a checkout, Python imports the sources, and only the installed copy has
the compiled modules that belong beside them.
"""

import sys
from importlib.machinery import ExtensionFileLoader, ModuleSpec, PathFinder
from importlib.util import find_spec
from os.path import join

_PROBE = f"{__package__}._core.cpu"


class InstalledModules:
    """An import finder for the compiled modules of any copy on `sys.path`."""

    @staticmethod
    def find_spec(name: str, path: object, target: object = None) -> ModuleSpec | None:
        folders = name.split(".")[:-1]
        if folders[:1] != [__package__]:
            return None
        spec = PathFinder.find_spec(name, [join(root, *folders) for root in sys.path])
        return spec if spec and isinstance(spec.loader, ExtensionFileLoader) else None


if find_spec(_PROBE) is None:
    sys.meta_path.append(InstalledModules)
    if find_spec(_PROBE) is None:
        raise ImportError(
            "bjqmc's compiled modules are not built for this Python. "
            "Run `pip install .` in the root of the checkout."
        )
