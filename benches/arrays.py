"""Measures the Python package beside rasterio and rusterize, from Shapely objects to an array."""

import argparse
import statistics
import time
from collections.abc import Callable
from typing import Any

import boolmask
import numpy as np
import rasterio.features
import rasterio.transform
import rusterize
import shapely

from timing import row, versus

SIDE = 8192
BOUNDS = (0.0, 0.0, 1.0, 1.0)


def parcels(count: int = 100_000, vertices: int = 16) -> Any:
    """Star-shaped polygons about 20 pixels across, which cover a third of the image."""
    rng, angles = np.random.default_rng(1), np.linspace(0, 2 * np.pi, vertices, endpoint=False)
    reach = rng.uniform(6, 14, (count, vertices, 1)) / SIDE
    return shapely.polygons(
        rng.random((count, 1, 2)) + reach * np.stack([np.cos(angles), np.sin(angles)], 1)
    )


def compare(polygons: Any, all_touched: bool, repeats: int) -> None:
    grid = ((SIDE, SIDE), rasterio.transform.from_bounds(*BOUNDS, SIDE, SIDE), all_touched, True)
    ways: dict[str, Callable[[], Any]] = {
        "geometry_mask": lambda: boolmask.geometry_mask(polygons, *grid),
        "render": lambda: boolmask.Shape(polygons).render(
            size=(SIDE, SIDE), bounds=BOUNDS, all_touched=all_touched
        ),
        "rasterio": lambda: rasterio.features.geometry_mask(polygons, *grid),
        "rusterize": lambda: rusterize.rusterize(
            polygons,
            out_shape=(SIDE, SIDE),
            extent=BOUNDS,
            background=0,
            encoding="numpy",
            all_touched=all_touched,
            dtype="uint8",
        ),
    }
    times: dict[str, list[float]] = {name: [] for name in ways}
    masks = {}
    for _ in range(repeats):
        for name, way in ways.items():
            started = time.perf_counter()
            pixels = way()
            times[name].append(time.perf_counter() - started)
            masks[name] = pixels.reshape(SIDE, SIDE) > 0
    for ours in ("geometry_mask", "render"):
        for peer in ("rasterio", "rusterize"):
            work = f"`{ours}`" + (", all touched" if all_touched else "")
            seconds = [statistics.median(times[name]) for name in (ours, peer)]
            differing = np.count_nonzero(masks[ours] != masks[peer])
            versus(work, peer, seconds[0], seconds[1], f"{differing:,}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=5)
    repeats = parser.parse_args().repeats
    row("work", "peer", "boolmask", "peer's", "ratio", "pixels that differ")
    row("---", "---", "--:", "--:", "--:", "--:")
    for all_touched in (False, True):
        compare(parcels(), all_touched, repeats)


if __name__ == "__main__":
    main()
