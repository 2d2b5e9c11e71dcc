"""Which rings of a bare list are holes of which."""

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._batch import Batch

Ring = NDArray[np.float64]

# The value that the library's locator gives for a point that is outside.
_OUTSIDE = 0


def _locator(ring: Ring) -> _native.Locator:
    lengths = np.array([len(ring)], np.int64)
    batch = Batch(True, np.ascontiguousarray(ring), lengths, np.ones_like(lengths))
    return _native.Shape([batch], None).locator()


def nested_groups(rings: list[Ring]) -> list[list[Ring]]:
    """The rings as polygons: each outermost ring with those that lie within it.

    Rings that only overlap are polygons of their own, and so unite.
    """
    lows = np.array([ring.min(axis=0) for ring in rings])
    highs = np.array([ring.max(axis=0) for ring in rings])
    by_left = np.argsort(lows[:, 0], kind="stable")
    lefts = lows[by_left, 0]
    is_grouped = np.zeros(len(rings), bool)
    groups = []
    for outer in np.argsort(-(highs - lows).prod(axis=1), kind="stable"):
        if is_grouped[outer]:
            continue
        is_grouped[outer] = True
        group = [rings[outer]]
        first = lefts.searchsorted(lows[outer, 0], "left")
        near = by_left[first : lefts.searchsorted(highs[outer, 0], "right")]
        is_boxed = (lows[near] >= lows[outer]).all(axis=1) & (highs[near] <= highs[outer]).all(
            axis=1
        )
        candidates = near[is_boxed & ~is_grouped[near]]
        if len(candidates):
            points = np.concatenate([rings[inner] for inner in candidates])
            starts = np.cumsum([0] + [len(rings[inner]) for inner in candidates[:-1]])
            is_outside = _locator(rings[outer]).locate(np.ascontiguousarray(points)) == _OUTSIDE
            inners = candidates[~np.logical_or.reduceat(is_outside, starts)]
            is_grouped[inners] = True
            group += [rings[inner] for inner in inners]
        groups.append(group)
    return groups
