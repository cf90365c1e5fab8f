"""Statistical tests draw from `rng` or `seed`, and must pass for any `--seed`."""

import numpy as np
import pytest
from hypothesis import HealthCheck, settings

from bjqmc._core import cpu

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--seed", type=int, default=0, help="seed of the random tests")


def pytest_report_header():
    return f"CPU paths: {', '.join(cpu.paths())}"


@pytest.fixture
def seed(request):
    return request.config.getoption("--seed")


@pytest.fixture
def rng(seed):
    return np.random.default_rng(seed)


@pytest.fixture(params=cpu.paths())
def cpu_path(request):
    """Run a test on each path that this build and this CPU have."""
    cpu.use(request.param)
    yield request.param
    cpu.use(cpu.paths()[-1])
