"""A shape's mask as a Dask array."""

import json
import threading
import uuid
from typing import Any

import dask.array
import numpy as np
from dask.delayed import delayed
from numpy.typing import NDArray

from ._backends import Backend, using
from ._findings import warn
from ._sources import Source

# A worker's threads all start on the shape that it has just received, which one alone should build.
_BUILDING = threading.Lock()


def _chunk(
    source: Source,
    view: tuple[tuple[str, Any], ...],
    backend: Backend,
    adapter: str | None,
    block_info: Any,
) -> NDArray[np.uint8]:
    (top, bottom), (left, right) = block_info[None]["array-location"]
    with _BUILDING:
        scene = source.native.scene(dict(view))
    with using(backend, adapter) as rasterizer:
        return scene.window((left, top, right - left, bottom - top)).render(rasterizer)


def to_dask(
    source: Source, view: dict[str, Any], chunks: Any, backend: Backend, adapter: str | None
) -> dask.array.Array:
    scene = source.native.scene(view)
    # What would fail in every chunk is refused now.
    with using(backend, adapter) as rasterizer:
        scene.window((0, 0, 1, 1)).render(rasterizer)
    warn(json.loads(scene.findings(view["topology"])))
    width, height = scene.size()
    if np.isscalar(chunks) and chunks == 0:
        raise ValueError("chunks is 0; a chunk needs at least one pixel")
    token = uuid.uuid4().hex
    # The shape is one key of the graph, which every chunk depends on.
    shared = delayed(source, name=f"shape-{token}", traverse=False)
    array: dask.array.Array = dask.array.map_blocks(
        _chunk,
        shared,
        view=tuple(view.items()),
        backend=backend,
        adapter=adapter,
        name=f"mask-{token}",
        chunks=dask.array.core.normalize_chunks(chunks, (height, width), dtype=np.uint8),
        meta=np.empty((0, 0), np.uint8),
    )
    return array
