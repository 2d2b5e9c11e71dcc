"""What stands in for `rasterio.features`."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._backends import Backend, using
from ._geometry import gather


def geometry_mask(
    geometries: object,
    out_shape: Sequence[int],
    transform: Any,
    all_touched: bool = False,
    invert: bool = False,
    *,
    backend: Backend = "auto",
    adapter: str | None = None,
) -> NDArray[np.bool_]:
    """Rasterio's function of this name: `False` where the geometries are, unless `invert`.

    `out_shape` is rows and columns, and `transform` is an `Affine` from pixels to the geometries'
    coordinates.
    """
    if len(out_shape) != 2 or min(out_shape) <= 0:
        raise ValueError(f"out_shape is {out_shape}; it must be rows and columns, both above zero")
    terms = tuple(transform)
    if len(terms) not in (6, 9):
        raise TypeError("transform must be an Affine, or its numbers a to f")
    if len(terms) == 6 and terms[2] == terms[4] == 0 and terms[1] > 0 > terms[5]:
        raise TypeError("transform is in GDAL's order; pass it through `Affine.from_gdal`")
    (batches, _), size = gather(geometries), (out_shape[1], out_shape[0])
    with using(backend, adapter) as rasterizer:
        pixels = _native.burn(batches, size, terms[:6], bool(all_touched), not invert, rasterizer)
    return pixels.view(np.bool_)
