"""Geometries as the flat arrays that the library takes."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray


class Batch(NamedTuple):
    """Polygons, or else lines, of which each is one ring. A line of one point is a point."""

    is_polygon: bool
    points: NDArray[np.float64]
    ring_lengths: NDArray[np.int64]
    ring_counts: NDArray[np.int64]

    def aligned(self) -> "Batch":
        """An array that came over a network may start at any byte."""
        arrays: list[Any] = [np.require(array, requirements=["C", "A"]) for array in self[1:]]
        return Batch(self.is_polygon, *arrays)
