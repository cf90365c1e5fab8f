"""The manual's recipes for QMCPy, SALib and Optuna, with the real packages."""

from pathlib import Path

import pytest
from helpers import check_page

pytestmark = pytest.mark.filterwarnings("default")  # the clients' own


def test_recipes():
    check_page(Path(__file__).parents[2] / "docs" / "clients.md")
