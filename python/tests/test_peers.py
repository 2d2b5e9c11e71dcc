"""Against rasterio and GEOS, pixel by pixel."""

import numpy as np
import pytest
import rasterio.features
import shapely
from affine import Affine

from boolmask import Location, Shape, geometry_mask

SHAPE = (47, 61)
TRANSFORMS = [
    Affine.identity(),
    Affine(1, 0, 0, 0, -1, 47),
    Affine(0.1, 0, 500_000, 0, -0.1, 4_000_000),
    Affine(30, 4, -900, 5, -20, 77),
]


def scatter(rng, step, kinds):
    """Geometries in pixels, with points on multiples of `step` if there is one."""

    def points(count, centre):
        loose = centre + rng.normal(0, 7, (count, 2))
        return (loose / step).round() * step if step else loose

    makers = {
        "polygon": lambda at: shapely.MultiPoint(points(6, at)).convex_hull,
        "holed": lambda at: shapely.Polygon(points(5, at), [points(4, at)]),
        "box": lambda at: shapely.box(*points(2, at).ravel(), ccw=rng.random() < 0.5),
        "frame": lambda at: shapely.Polygon(
            shapely.box(-1.5, 3.5, 50.5, 40.5).exterior,
            [shapely.box(*points(2, 22).ravel(), ccw=rng.random() < 0.5).exterior],
        ),
        "several": lambda at: shapely.MultiPolygon([shapely.Polygon(points(3, at)) for _ in "ab"]),
        "line": lambda at: shapely.LineString(points(4, at)),
        "points": lambda at: shapely.MultiPoint(points(3, at)),
    }
    return [makers[kind](rng.uniform(0, 55, 2)) for kind in rng.choice(kinds, 4)]


def placed(geometries, transform):
    return shapely.transform(geometries, lambda xy: np.column_stack(transform @ tuple(xy.T)))


@pytest.mark.parametrize("transform", TRANSFORMS)
@pytest.mark.parametrize("step", [None, 0.5])
def test_geometry_mask_is_rasterios(transform, step):
    rng = np.random.default_rng(1)
    for _ in range(60):
        kinds = ["polygon", "box", "frame", "several", "line", "points"] + ["holed"] * (not step)
        geometries = placed(scatter(rng, step, kinds), transform)
        invert = bool(rng.integers(2))
        theirs = rasterio.features.geometry_mask(geometries, SHAPE, transform, invert=invert)
        for given in (geometries, map(shapely.geometry.mapping, geometries)):
            ours = geometry_mask(given, SHAPE, transform, invert=invert)
            assert ours.dtype == theirs.dtype
            assert np.array_equal(ours, theirs), (np.argwhere(ours != theirs), geometries.tolist())


@pytest.mark.filterwarnings("ignore:.*border between pixels")
@pytest.mark.parametrize("backend", ["cpu", "gpu", "gpu-direct", "reference"])
@pytest.mark.parametrize("step", [None, 0.5, 1])
def test_all_touched_is_what_geos_says(backend, step):
    rng = np.random.default_rng(2)
    rows, columns = np.indices(SHAPE)
    squares = shapely.box(columns, -rows - 1, columns + 1, -rows)
    for _ in range(25 if backend == "cpu" else 4):
        operands = [
            placed(
                scatter(rng, step, ["polygon", "box", "frame", "line", "points"]),
                Affine.scale(1, -1),
            )
            for _ in "ab"
        ]
        operands = [own[shapely.is_valid(own)] for own in operands]
        a, b = (
            (
                shapely.intersects(squares, own[:, None, None])
                & ~shapely.touches(squares, own[:, None, None])
            ).any(0)
            for own in operands
        )
        shape = Shape(operands[0]) ^ Shape(operands[1])
        ours = shape.render(
            size=SHAPE[::-1], bounds=(0, -47, 61, 0), all_touched=True, backend=backend
        )
        assert np.array_equal(ours > 0, a ^ b), operands


@pytest.mark.parametrize("transform", TRANSFORMS)
def test_all_touched_is_rasterios_away_from_borders(transform):
    geometries = placed(
        [
            shapely.box(3, 4, 9, 11),
            shapely.Point(20, 20).buffer(8.3),
            shapely.LineString([(40.3, 2.2), (55.1, 30.7), (70.2, 33.6)]),
            shapely.Point(50.5, 40.5),
        ],
        transform,
    )
    theirs = rasterio.features.geometry_mask(geometries[1:], SHAPE, transform, True, True)
    theirs[4:11, 3:9] = True
    assert np.array_equal(geometry_mask(geometries, SHAPE, transform, True, True), theirs)


@pytest.mark.filterwarnings("ignore:.*border between pixels")
@pytest.mark.parametrize("all_touched", [False, True])
def test_a_union_that_is_stamped_has_the_backends_pixels(all_touched):
    rng, kinds = np.random.default_rng(4), ["polygon", "holed", "box", "line", "points"]
    geometries = [each for step in (None, 0.5) * 4 for each in scatter(rng, step, kinds)]
    # Tall enough for many bands.
    grid = ((4700, 61), Affine.scale(1, 0.01), all_touched)
    view = {"size": (61, 4700), "window": (7, 333, 40, 4000), "all_touched": True}
    for backend in ("reference", "gpu"):
        for invert in (False, True):
            stamped = geometry_mask(geometries, *grid, invert)
            assert stamped.any() and not stamped.all()
            assert np.array_equal(
                stamped, geometry_mask(geometries, *grid, invert, backend=backend)
            )
        for shape in (Shape(geometries), ~Shape(geometries)):
            assert np.array_equal(shape.render(**view), shape.render(**view, backend=backend))


@pytest.mark.parametrize("invert", [False, True])
def test_polygons_that_lie_too_deep_to_stamp_are_swept(invert):
    discs = shapely.buffer(shapely.points(np.random.default_rng(5).uniform(20, 30, (500, 2))), 20)
    arguments = (discs, SHAPE, Affine.identity(), False, invert)
    assert np.array_equal(geometry_mask(*arguments), rasterio.features.geometry_mask(*arguments))


def test_geometry_mask_keeps_lines_and_points_that_lie_between_pixels():
    geometries = [shapely.Point(3, 4), shapely.LineString([(10, 2.5), (10, 7.5), (15.5, 7.5)])]
    arguments = (geometries, SHAPE, Affine.identity(), True)
    assert np.array_equal(geometry_mask(*arguments), rasterio.features.geometry_mask(*arguments))


def test_points_are_located_as_by_geos():
    polygon = shapely.Point(0, 0).buffer(5).union(shapely.box(0, 0, 8, 8)) - shapely.box(1, 1, 3, 3)
    points = np.random.default_rng(3).integers(-24, 36, (50, 80, 2)) / 4
    expected = np.select(
        [shapely.contains_xy(polygon, *points.T).T, shapely.intersects_xy(polygon, *points.T).T],
        [Location.INSIDE, Location.BOUNDARY],
    )
    assert set(expected.ravel()) == set(Location)
    assert np.array_equal(Shape(polygon).locate(points), expected)
