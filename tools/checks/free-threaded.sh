# The tests on a Python that has no global interpreter lock
#
# Needs micromamba. A module that switches the lock on gives a warning, which fails them.
conda "$scratch/conda" linux-64 python-freethreading

# Polars has no build for this Python. A stand-in skips the tests that touch it, and one
# that imports it in another process is left out.
echo polars >"$scratch/excluded"
environment "$scratch/conda/bin/python" ".[test]" --excludes "$scratch/excluded"
cat >"$scratch/no_polars.py" <<PYTHON
import sys

import pytest


class Missing:
    def __getattr__(self, name):
        if name.startswith(("_", "pytest")):
            raise AttributeError(name)
        pytest.skip("needs Polars", allow_module_level=True)


sys.modules["polars"] = Missing()


def pytest_collection_finish():
    del sys.modules["polars"]  # or libraries would take it for the real one
PYTHON

"$bin/python" -VV
# One of Zarr's dependencies has no build either, and warns of its slower fallback.
PYTHONPATH=$scratch "$bin/python" -m pytest -q -p no_polars \
    -k "not test_a_library_is_imported_only_by_its_own_tables" \
    -W "ignore:As the c extension:RuntimeWarning" "$@"
