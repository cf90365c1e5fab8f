"""Thinning on a Dask cluster of local worker processes."""

import os

import dask
import dask.array as da
import pandas as pd
import pytest
from distributed import Client, LocalCluster
from numpy.testing import assert_array_equal

from bjqmc import BansalJiang, thin

pytestmark = pytest.mark.filterwarnings("ignore::ResourceWarning")


@pytest.fixture(scope="module")
def client():
    loopback = "127.0.0.1:0"
    with (
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            processes=True,
            host="127.0.0.1",
            dashboard_address=loopback,
            worker_dashboard_address=loopback,
        ) as cluster,
        Client(cluster) as client,
    ):
        yield client


class TestCluster:
    @pytest.fixture
    def lazy(self):
        chunks = ((9000, 500, 20_000, 7000, 7000, 1, 6000, 6000, 6000, 6000), 3)
        return da.random.default_rng(0).normal(size=(sum(chunks[0]), 3), chunks=chunks)

    @staticmethod
    def locally(lazy):
        with dask.config.set(scheduler="synchronous"):
            return thin(lazy, 100, rng=0)

    def test_work_runs_on_the_workers(self, client, lazy):
        here = os.getpid()

        def remote_only(block):
            assert os.getpid() != here
            return block

        found = thin(lazy.map_blocks(remote_only, meta=lazy._meta), 100, rng=0)
        assert_array_equal(found, self.locally(lazy))

    def test_arguments_in_memory_are_sent_in_pieces(self, client, rng):
        frame = pd.DataFrame({"x": rng.random(900), "y": rng.choice(list("abc"), 900)})
        weights = da.from_array(rng.random(900), 400)
        found = thin(frame, 30, sample_weight=weights, rng=0)
        with dask.config.set(scheduler="synchronous"):
            assert_array_equal(found, thin(frame, 30, sample_weight=weights, rng=0))

    def test_worker_lost_midway(self, client, lazy, tmp_path):
        def die_on_second_read(block):
            if len(block) == 20_000 and not (tmp_path / "died").exists():
                if (tmp_path / "read").exists():
                    (tmp_path / "died").touch()
                    os._exit(1)
                (tmp_path / "read").touch()
            return block

        found = thin(lazy.map_blocks(die_on_second_read, meta=lazy._meta), 100, rng=0)
        assert (tmp_path / "died").exists()
        assert_array_equal(found, self.locally(lazy))

    def test_engines_run_on_workers(self, client):
        engine = BansalJiang(3).fast_forward(7)
        found = client.submit(BansalJiang.random, engine, 50).result()
        assert_array_equal(found, engine.random(50))
