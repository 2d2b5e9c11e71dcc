"""Shapes, and what can be asked of them."""

import enum
import json
from collections.abc import Sequence
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._backends import Backend, using
from ._findings import warn
from ._geometry import gather
from ._sources import Combination, File, Geometries, Source
from ._view import View, checked, completed

if TYPE_CHECKING:
    from dask.array import Array

# Reusing a result on both sides of an operator doubles this count, which soon passes any memory.
_MOST_OPERANDS = 10_000_000


class Location(enum.IntEnum):
    """The values that `Shape.locate` gives."""

    OUTSIDE = 0
    INSIDE = 1
    BOUNDARY = 2


class Shape:
    """A region of the plane. Combine shapes with `|`, `&`, `-`, `^` and `~`."""

    # A source, or an operator with its operands.
    _node: "Source | tuple[str, tuple[Shape, ...]]"
    _operand_count = 1

    def __init__(self, geometry: object = None) -> None:
        """The union of Shapely geometries, a GeoSeries, GeoJSON, rings, or any list of those.

        A ring is an array of x and y. In a list of rings, one that lies within another is a hole.
        """
        self._node = source = Geometries(*gather(geometry))
        source.native = source.build()

    @classmethod
    def _of(cls, node: "Source | tuple[str, tuple[Shape, ...]]", operand_count: int) -> "Shape":
        shape = cls.__new__(cls)
        shape._node, shape._operand_count = node, operand_count
        return shape

    @classmethod
    def open(
        cls,
        path: str | PathLike[str],
        layer: str | int | tuple[int, int] | None = None,
        *,
        cell: str | None = None,
        ink: Literal["all", "dark", "fills"] = "all",
        svg_dpi: float | None = None,
        align: Literal["page", "origin"] | None = None,
        fill_rule: Literal["even-odd", "nonzero"] | None = None,
        drill_format: str | None = None,
    ) -> "Shape":
        """Reads any file that `boolmask render` does. A GDSII `layer` is 5, "5/0" or (5, 0)."""
        if isinstance(layer, tuple):
            layer = "/".join(map(str, layer))
        reading = {
            "layer": None if layer is None else str(layer),
            "cell": cell,
            "ink": ink,
            "svg_dpi": svg_dpi,
            "align": align,
            "fill_rule": fill_rule,
            "drill_format": drill_format,
        }
        source = File.open(Path(path), reading)
        warn(json.loads(source.native.findings()))
        return cls._of(source, 1)

    def _joined(self, operator: str, other: object) -> "Shape":
        if not isinstance(other, Shape):
            raise TypeError(
                f"`{operator}` takes two shapes; put the {type(other).__name__} in `Shape()`"
            )
        if (count := self._operand_count + other._operand_count) > _MOST_OPERANDS:
            raise ValueError(f"past the limit of {_MOST_OPERANDS} operands")
        return self._of((operator, (self, other)), count)

    def __or__(self, other: "Shape") -> "Shape":
        return self._joined("|", other)

    def __and__(self, other: "Shape") -> "Shape":
        return self._joined("&", other)

    def __sub__(self, other: "Shape") -> "Shape":
        return self._joined("-", other)

    def __xor__(self, other: "Shape") -> "Shape":
        return self._joined("^", other)

    def __invert__(self) -> "Shape":
        return self._of(("~", (self,)), self._operand_count)

    @cached_property
    def _source(self) -> Source:
        """Operators are applied only now, all at once, so a long chain of them copies nothing."""
        if isinstance(self._node, Source):
            return self._node
        symbols: list[str] = []
        operands: list[Source] = []
        waiting = [self]
        while waiting:
            node = waiting.pop()._node
            if isinstance(node, Source):
                symbols.append(".")
                operands.append(node)
            else:
                symbols.append(node[0])
                waiting += node[1]
        source = Combination("".join(reversed(symbols)), operands[::-1])
        known = {each["message"] for own in operands for each in json.loads(own.native.findings())}
        warn(each for each in json.loads(source.native.findings()) if each["message"] not in known)
        return source

    def __getstate__(self) -> dict[str, Any]:
        return {"_node": self._source, "_operand_count": self._operand_count}

    def __repr__(self) -> str:
        return f"<boolmask.Shape with bounds {self.bounds}>"

    @property
    def bounds(self) -> tuple[float, float, float, float] | None:
        """`(xmin, ymin, xmax, ymax)` around all its operands, or `None` if they are empty."""
        box = self._source.native.bounds()
        return None if box is None else (box[0], box[1], box[2], box[3])

    def render(
        self,
        *,
        window: Sequence[int] | None = None,
        backend: Backend = "auto",
        adapter: str | None = None,
        **view: Unpack[View],
    ) -> NDArray[np.uint8]:
        """The mask, as rows by columns from the top: 255 inside, and 0 outside.

        `size` is `(width, height)`, and `window` is the `(x, y, width, height)` of a part to make.
        """
        keywords = completed(view)
        scene = self._source.native.scene(keywords)
        if window is not None:
            scene = scene.window(checked("window", window))
        with using(backend, adapter) as rasterizer:
            pixels = scene.render(rasterizer)
        warn(json.loads(scene.findings(keywords["topology"])))
        return pixels

    def to_dask(
        self,
        *,
        chunks: Any = 4096,
        backend: Backend = "auto",
        adapter: str | None = None,
        **view: Unpack[View],
    ) -> "Array":
        """The pixels of `render`, as a Dask array whose chunks are made when they are needed."""
        try:
            from ._lazy import to_dask
        except ModuleNotFoundError as error:
            raise ImportError("`to_dask` needs Dask: pip install 'dask[array]'") from error
        return to_dask(self._source, completed(view), chunks, backend, adapter)

    @cached_property
    def _locator(self) -> _native.Locator:
        return self._source.native.locator()

    def locate(self, points: ArrayLike) -> NDArray[np.uint8]:
        """The `Location` of each point. The last axis of `points` is x and y."""
        array = np.asarray(points, np.float64)
        if array.shape == (0,):
            array = array.reshape(0, 2)
        if np.isnan(array).any():
            raise ValueError("a point has a coordinate that is NaN")
        if array.shape[-1:] != (2,):
            raise ValueError(f"points has the shape {array.shape}; its last axis must be x and y")
        flat = np.require(array.reshape(-1, 2), requirements=["C", "A"])
        return self._locator.locate(flat).reshape(array.shape[:-1])
