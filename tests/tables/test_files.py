"""Arrays on disk are read in chunks."""

import tracemalloc

import dask
import dask.array as da
import h5py
import numpy as np
import pytest
import zarr
from numpy.testing import assert_array_equal

from bjqmc import partition, thin
from bjqmc._tables import chunks


@pytest.fixture
def file(tmp_path):
    with h5py.File(tmp_path / "rows.h5", "w") as file:
        yield file


@pytest.mark.parametrize("kind", ["h5py", "Zarr", "Dask weights", "Dask samples"])
def test_no_file_is_loaded_whole(rng, tmp_path, file, monkeypatch, kind):
    monkeypatch.setattr(chunks, "CHUNK_ROWS", 2**11)
    rows = rng.random((60_000, 40))
    np.save(tmp_path / "rows.npy", rows)
    stored = np.load(tmp_path / "rows.npy", mmap_mode="r")
    options = {"axis_weights": np.arange(40) < 2, "rng": 0}
    if kind == "h5py":
        stored = file.create_dataset("rows", data=rows)
    elif kind == "Zarr":  # which may hold a dozen chunks of its own accord
        stored = zarr.array(rows, chunks=(1000, 40), store=str(tmp_path / "rows.zarr"))
    elif kind == "Dask weights":
        options["sample_weight"] = da.ones(60_000, chunks=20_000)
    else:
        options["sample_weight"] = stored[:, 0]
        stored = da.from_array(stored, (5000, 40), name=False)
    with dask.config.set(scheduler="synchronous"):
        thin(da.ones(2), 1)  # the first call makes Dask import its cluster's modules
        tracemalloc.start()
        found = thin(stored, 20, **options)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert peak < rows.nbytes / 2
        if kind != "Dask samples":
            assert_array_equal(found, thin(rows, 20, **options))


def test_a_stored_chunk_is_decompressed_once_in_each_pass(rng, file, monkeypatch):
    monkeypatch.setattr(chunks, "CHUNK_ROWS", 300)
    rows = rng.random((2500, 2))
    stored = file.create_dataset("rows", data=rows, chunks=(1000, 1), compression=1)
    starts, read = [], h5py.Dataset.__getitem__

    def spy(self, rows):
        starts.append(rows.start)
        return read(self, rows)

    monkeypatch.setattr(h5py.Dataset, "__getitem__", spy)
    expected = thin(rows, 20, rng=0)
    assert_array_equal(thin(stored, 20, rng=0), expected)
    assert starts == [0, 1000, 2000] * 2
    assert_array_equal(thin(stored, 20, rng=0, workers=2), expected)


def test_records_and_errors(rng, file):
    columns = {"x": rng.random(90), "word": rng.choice([b"a", b"bc"], 90)}
    file["records"] = np.rec.fromarrays([*columns.values()], names=[*columns])
    assert_array_equal(
        partition(file["records"], 3, rng=0), partition(columns, 3, rng=0)
    )
    file["bad"] = [[1, 2], [3, np.nan]]
    with pytest.raises(ValueError, match="row 1, column 1 is nan"):
        thin(file["bad"], 1)


def test_a_type_with_axes_of_its_own(rng, file):
    stored = file.create_dataset("rows", (90,), np.dtype(("f8", (3,))))
    stored[:] = rows = rng.random((90, 3))
    assert_array_equal(thin(stored, 9, rng=0), thin(rows, 9, rng=0))
    assert_array_equal(partition(stored, 3, rng=0), partition(rows, 3, rng=0))
