import functools
import operator
import pickle
import shutil

import geopandas
import numpy as np
import pytest
import shapely
from PIL import Image

from boolmask import Finding, Shape, geometry_mask

OUTER = np.array([[0, 0], [8, 0], [8, 4], [0, 4]])
HOLE = np.array([[1, 1], [3, 1], [3, 2], [1, 2]])
POLYGON = shapely.Polygon(OUTER, [HOLE])


class Foreign:
    __geo_interface__ = POLYGON.__geo_interface__


@pytest.mark.parametrize(
    "geometry",
    [
        POLYGON,
        shapely.force_3d(POLYGON, 7),
        np.array([[POLYGON, None], [shapely.Polygon(), POLYGON]]),
        shapely.GeometryCollection([shapely.MultiPolygon([POLYGON])]),
        geopandas.GeoSeries([POLYGON, None], crs=3857),
        geopandas.GeoSeries([POLYGON]).values,
        geopandas.GeoDataFrame({"name": ["a"]}, geometry=[POLYGON]),
        geopandas.GeoSeries([POLYGON]).__geo_interface__,
        Foreign(),
        [Foreign(), POLYGON],
        [OUTER, HOLE],
        map(np.array, [OUTER, HOLE]),
        [POLYGON.exterior.coords, POLYGON.interiors[0].coords],
        [HOLE + [4, 0], POLYGON],
        np.array([OUTER, HOLE], np.float32),
        [[OUTER.tolist(), HOLE.tolist()]] * 2,
    ],
)
def test_every_form_of_a_geometry_gives_the_same_pixels(geometry):
    expected = np.full((4, 8), 255, np.uint8)
    expected[2, 1:3] = 0
    pixels = Shape(geometry).render(size=(8, 4))
    assert pixels.dtype == np.uint8 and pixels.flags.writeable
    assert np.array_equal(pixels, expected)


@pytest.mark.parametrize("backend", ["auto", "cpu", "gpu", "gpu-direct", "reference"])
def test_files_render_as_the_command_does(backend, samples, command, tmp_path):
    for names in (("plate.wkt", "slots.geojson"), ("top.gtl", "drill.drl")):
        a, b = (samples / name for name in names)
        command("render", a, b, "--op=difference", "--width=40", "--aa=4", "-o", tmp_path / "x.png")
        pixels = (Shape.open(a) - Shape.open(b)).render(width=40, aa=4, backend=backend)
        assert np.array_equal(pixels, Image.open(tmp_path / "x.png"))


def test_operators_keep_their_order_through_long_chains_and_pickles(samples, tmp_path):
    boxes = [Shape(shapely.box(i, 0, i + 1, 1)) for i in range(3000)]
    chain = functools.reduce(operator.or_, boxes) - (boxes[7] ^ boxes[9] & ~boxes[3])
    assert np.flatnonzero(pickle.loads(pickle.dumps(chain)).render(width=3000) == 0).tolist() == [
        7,
        9,
    ]
    badge = Shape.open(shutil.copy(samples / "badge.svg", tmp_path), ink="dark")
    (tmp_path / "badge.svg").unlink()
    assert np.array_equal(pickle.loads(pickle.dumps(badge)).render(dpi=600), badge.render(dpi=600))


def test_findings_are_warnings_at_the_callers_line(tmp_path):
    geopandas.GeoSeries([shapely.LineString([(0.5, 0.5), (7.5, 3.5)])], crs=4326).to_file(
        tmp_path / "a.shp"
    )
    road = pickle.loads(pickle.dumps(Shape.open(tmp_path / "a.shp")))
    assert road.render(size=(8, 4), bounds=(0, 0, 8, 4), all_touched=True).sum() == 10 * 255
    with pytest.warns(Finding, match="only with `all_touched`") as caught:
        assert not road.render(width=8).any()
    assert (caught[0].message.code, caught[0].filename) == ("no-area", __file__)
    assert (Shape(geopandas.GeoSeries([POLYGON], crs=4326)) - road).bounds == (0, 0, 8, 4)
    with pytest.warns(Finding, match="nothing is reprojected"):
        assert (Shape(geopandas.GeoSeries([POLYGON], crs=3857)) - road).bounds


@pytest.mark.parametrize(
    ("kind", "words", "call"),
    [
        (FileNotFoundError, "nowhere.svg", lambda: Shape.open("nowhere.svg")),
        (ValueError, "test_shapes.py", lambda: Shape.open(__file__)),
        (TypeError, "Shape.open", lambda: Shape("lakes.geojson")),
        (TypeError, "not a geometry", lambda: Shape([1.0, 2.0])),
        (ValueError, "finite", lambda: Shape(OUTER * np.nan)),
        (ValueError, "no `coordinates`", lambda: Shape({"type": "Polygon"})),
        (ValueError, "rows of x and y", lambda: Shape(np.zeros((2, 9)))),
        (ValueError, "transposed", lambda: Shape(OUTER.T)),
        (ValueError, "to_crs", lambda: Shape(geopandas.GeoSeries([], crs=n) for n in (4326, 3857))),
        (ValueError, "NaN", lambda: Shape(OUTER).locate([np.nan, 1])),
        (ValueError, "give one of", lambda: Shape(OUTER).render()),
        (TypeError, "'sise'", lambda: Shape(OUTER).render(sise=(1, 1))),
        (ValueError, "aa is 3", lambda: Shape(OUTER).render(width=8, aa=3)),
        (ValueError, "gpu-direct", lambda: Shape(OUTER).render(width=8, backend="cuda")),
        (
            RuntimeError,
            "abacus",
            lambda: Shape(OUTER).render(width=8, backend="gpu", adapter="abacus"),
        ),
        (MemoryError, "to_dask", lambda: Shape(OUTER).render(width=4_000_000)),
        (ValueError, "last axis", lambda: Shape(OUTER).locate([1, 2, 3])),
        (ValueError, "no inverse", lambda: geometry_mask([POLYGON], (4, 4), [1, 1, 0, 1, 1, 0])),
    ],
)
def test_errors_are_ordinary(kind, words, call):
    with pytest.raises(kind, match=words):
        call()
