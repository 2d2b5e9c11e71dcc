"""From the many forms of a geometry in Python to flat arrays."""

import sys
from collections.abc import Iterable, Mapping
from numbers import Real
from os import PathLike
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._batch import Batch
from ._nesting import nested_groups

# Shapely's numbers for kinds of geometry. Those above a polygon's are collections.
_MISSING, _POLYGON = -1, 3
# For each GeoJSON type: whether it is made of polygons, and whether of several.
_TYPES = {
    "linestring": (False, False),
    "linearring": (False, False),
    "multilinestring": (False, True),
    "polygon": (True, False),
    "multipolygon": (True, True),
}


def gather(geometry: object) -> tuple[list[Batch], str | None]:
    """Also gives their coordinate system as WKT, if they name one."""
    gatherer = _Gatherer()
    gatherer.add(geometry)
    return gatherer.finish(), None if gatherer.system is None else gatherer.system.to_wkt()


def _batch(
    is_polygon: bool,
    points: NDArray[np.float64],
    lengths: ArrayLike,
    counts: ArrayLike | None = None,
) -> Batch:
    lengths = np.asarray(lengths, np.int64)
    counts = np.ones_like(lengths) if counts is None else np.asarray(counts, np.int64)
    return Batch(is_polygon, points, lengths, counts).aligned()


def _points(positions: ArrayLike) -> NDArray[np.float64]:
    points = np.asarray(positions, np.float64)
    if points.size == 0:
        return np.empty((0, 2))
    if points.ndim != 2 or not 2 <= points.shape[1] <= 4:
        raise ValueError(f"a ring or a line must be rows of x and y, not of shape {points.shape}")
    return points[:, :2]


def _looks_like_boxes(rows: NDArray[np.float64]) -> bool:
    """Whether rows of four numbers are more likely xmin, ymin, xmax and ymax than x, y, z and m."""
    return rows.ndim == 2 and rows.shape[1] == 4 and bool((rows[:, :2] < rows[:, 2:]).all())


def _ring(positions: ArrayLike) -> NDArray[np.float64]:
    rows = np.asarray(positions, np.float64)
    points = _points(rows)
    if len(points) and _looks_like_boxes(rows):
        raise ValueError(
            "these rows of four numbers look like boxes; pass them through `shapely.box`, or give"
            " only the first two columns of a ring"
        )
    if len(points) in (1, 2):
        raise ValueError("a ring needs three rows of x and y; is the array transposed?")
    return points


def _is_position(value: Any) -> bool:
    return (
        isinstance(value, list | tuple | np.ndarray)
        and len(value) > 0
        and isinstance(value[0], Real)
    )


def _is_ring(value: Any) -> bool:
    # Shapely's coordinate sequences are arrays to NumPy.
    is_sequence = isinstance(value, list | tuple) or hasattr(value, "__array__")
    return is_sequence and isinstance(value, Iterable) and _is_position(next(iter(value), None))


def _of_shapely(geometries: NDArray[np.object_]) -> Iterable[Batch]:
    """Whole arrays at a time. Shapely copies each ring or part that it is asked for, so few are."""
    import shapely

    while len(geometries):
        kinds = shapely.get_type_id(geometries)
        lines = geometries[(kinds > _MISSING) & (kinds < _POLYGON)]
        polygons = geometries[kinds == _POLYGON]
        holes = shapely.get_num_interior_rings(polygons)
        for is_polygon, rings, counts in (
            (False, lines, None),
            (True, polygons[holes == 0], None),
            (True, shapely.get_rings(polygons[holes > 0]), holes[holes > 0] + 1),
        ):
            if len(rings):
                lengths = shapely.get_num_coordinates(rings)
                yield _batch(is_polygon, shapely.get_coordinates(rings), lengths, counts)
        geometries = shapely.get_parts(geometries[kinds > _POLYGON])


class _Gatherer:
    def __init__(self) -> None:
        # If Shapely has not been imported, nothing can be one of its geometries.
        self.shapely_type: Any = getattr(sys.modules.get("shapely"), "Geometry", ())
        self.system: Any = None
        self.shapely_geometries: list[object] = []
        self.polygons: list[list[NDArray[np.float64]]] = []
        self.lines: list[list[NDArray[np.float64]]] = []

    def add(self, value: Any) -> None:
        if value is None:
            return
        if isinstance(value, self.shapely_type):
            self.shapely_geometries.append(value)
        elif isinstance(value, Mapping):
            self.add_geojson(value)
        elif isinstance(value, str | bytes | PathLike):
            raise TypeError("text is not a geometry; `Shape.open` reads a file")
        elif hasattr(type(value), "geom_type") and hasattr(type(value), "crs"):
            self.note_system(value.crs)
            # GeoPandas also has a `__geo_interface__`, which is far slower.
            self.add(np.asarray(getattr(value, "geometry", value), object))
        elif (interface := getattr(value, "__geo_interface__", None)) is not None:
            self.add_geojson(interface)
        elif isinstance(value, np.ndarray):
            if value.dtype != object and value.ndim == 2:
                self.polygons.append([_ring(value)])
            else:
                self.add_all(value.tolist() if value.dtype == object else list(value))
        elif isinstance(value, Iterable):
            self.add_all(list(value))
        else:
            raise TypeError(
                f"this {type(value).__name__} is not a geometry, a ring or a list of them"
            )

    def note_system(self, system: Any) -> None:
        if self.system is None:
            self.system = system
        elif system is not None and not system.equals(self.system, ignore_axis_order=True):
            raise ValueError(f"geometries in {self.system} and {system} are mixed; use `to_crs`")

    def add_all(self, members: list[Any]) -> None:
        if all(issubclass(kind, self.shapely_type) for kind in set(map(type, members))):
            self.shapely_geometries += members
        elif (
            len(members) == 2 and isinstance(members[1], Real) and not isinstance(members[0], Real)
        ):
            raise TypeError("this is a pair of a geometry and a value; give only the geometries")
        elif _is_position(members[0]):
            self.polygons.append([_ring(members)])
        elif all(map(_is_ring, members)):
            self.polygons += nested_groups([_ring(ring) for ring in members])
        else:
            for member in members:
                self.add(member)

    def add_geojson(self, value: Mapping[str, Any]) -> None:
        def member(name: str) -> Any:
            if name not in value:
                raise ValueError(f"a GeoJSON object has no `{name}`")
            return value[name]

        match kind := str(member("type")).lower():
            case "feature":
                self.add(member("geometry"))
            case "featurecollection":
                self.add(member("features"))
            case "geometrycollection":
                self.add(member("geometries"))
            case "point":
                self.lines.append([_points([member("coordinates")])])
            case "multipoint":
                self.lines += [[point[None]] for point in _points(member("coordinates"))]
            case _ if kind in _TYPES:
                is_polygon, is_several = _TYPES[kind]
                for part in member("coordinates") if is_several else [member("coordinates")]:
                    rings = [_points(ring) for ring in (part if is_polygon else [part])]
                    (self.polygons if is_polygon else self.lines).append(rings)
            case _:
                raise ValueError(f"{value['type']!r} is not a GeoJSON type")

    def finish(self) -> list[Batch]:
        batches: list[Batch] = []
        if self.shapely_geometries:
            batches += _of_shapely(np.fromiter(self.shapely_geometries, object))
        for is_polygon, geometries in ((True, self.polygons), (False, self.lines)):
            if rings := [ring for geometry in geometries for ring in geometry]:
                lengths, counts = list(map(len, rings)), list(map(len, geometries))
                batches.append(_batch(is_polygon, np.concatenate(rings), lengths, counts))
        return batches
