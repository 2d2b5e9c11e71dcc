"""Signals, forks and Dask's workers."""

import multiprocessing
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import shapely
import zarr
from distributed import Client, LocalCluster

from boolmask import Shape

DISCS = shapely.buffer(shapely.points(np.random.default_rng(1).random((300, 2))), 0.02)

# The signal comes from a thread, which can run only if the work has released the GIL.
ENDLESS = """
import os, signal, sys, threading, numpy, boolmask
shape = boolmask.Shape(numpy.random.default_rng(1).random((20000, 2)))
job = boolmask.Job(sys.argv[1], "elegoo-saturn-4", layer_height=0.01, rotate=(20, 0, 0), aa=16)
# A process that was started in the background inherits an order to ignore it.
signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
"""


@pytest.mark.parametrize(
    "work", ["shape.render(width=30000, aa=16)", "job.save('x.goo', backend='reference')"]
)
def test_ctrl_c_stops_the_work_and_leaves_no_file(work, samples, tmp_path):
    command = [sys.executable, "-c", ENDLESS + work, samples / "mirror-test.stl"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=120, check=False)
    assert done.returncode == -signal.SIGINT and b"KeyboardInterrupt" in done.stderr
    assert not list(tmp_path.iterdir())


def area(shape):
    return shape.render(width=900).sum() + shape.locate(np.zeros((20_000, 2))).sum()


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_forked_process_can_work():
    expected = area(Shape(DISCS))
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(area, [Shape(DISCS)]).get(timeout=120) == expected


@pytest.mark.parametrize("view", [{"aa": 4}, {"all_touched": True}, {"offset": 0.03}])
def test_chunks_stitch(view):
    shape = ~Shape(DISCS)
    lazy = shape.to_dask(size=(700, 500), chunks=(128, 300), **view)
    assert (lazy.dtype, lazy.chunks) == (np.uint8, ((128, 128, 128, 116), (300, 300, 100)))
    assert np.array_equal(lazy.compute(), shape.render(size=(700, 500), **view))


def count_builds():
    from boolmask._sources import Geometries

    build = Geometries.build
    Geometries.builds = 0

    def counted(self):
        Geometries.builds += 1
        return build(self)

    Geometries.build = counted


def builds_and_peak_mebibytes():
    from boolmask._sources import Geometries

    status = Path("/proc/self/status").read_text().split()
    return Geometries.builds, int(status[status.index("VmHWM:") + 1]) / 1024


def test_two_workers_write_40_gigapixels_to_zarr(tmp_path):
    shape, view = Shape(DISCS[:20]), {"size": (200_000, 200_000), "bounds": (0, 0, 1, 1), "aa": 2}
    cluster = LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    )
    with cluster, Client(cluster) as client:
        client.run(count_builds)
        shape.to_dask(chunks=4096, **view).to_zarr(tmp_path / "x.zarr")
        workers = client.run(builds_and_peak_mebibytes).values()
    assert [builds for builds, _ in workers] == [1, 1]
    assert all(peak < 1024 for _, peak in workers)
    written = zarr.open_array(tmp_path / "x.zarr")
    assert written.shape == (200_000, 200_000)
    lit = 0
    for x, y in shapely.get_coordinates(DISCS[:5])[::60].clip(0.02, 0.98):
        left, top = int(x * 200_000) - 2500, int((1 - y) * 200_000) - 2500
        expected = shape.render(window=(left, top, 5000, 5000), **view)
        assert np.array_equal(written[top : top + 5000, left : left + 5000], expected)
        lit += np.count_nonzero(expected)
    assert lit > 0
