"""One test for each kind of fault that ordinary use of the package has shown."""

import json
import os
import subprocess
import sys
import warnings

import numpy as np
import pytest
from affine import Affine
from geopandas import GeoSeries
from shapely import LineString, Point, box

import boolmask
from boolmask import Finding, Shape

VIEW = {"size": (10, 10), "bounds": (0, 0, 10, 10)}


def lit(geometry):
    return np.count_nonzero(Shape(geometry).render(**VIEW))


def ring(*bounds):
    return np.array(box(*bounds).exterior.coords)


def warnings_of(call):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("default")
        call()
    return [each.message.code for each in caught if isinstance(each.message, Finding)]


def test_a_job_with_a_cutter_is_saved_in_a_forked_child(tmp_path):
    code = """if True:
        import os, signal, boolmask, numpy as np
        corners = np.array([[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]])
        faces = [[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]]
        model, cutter = boolmask.Mesh(corners * 6, faces), boolmask.Mesh(corners * 2 + 1, faces)
        job = boolmask.Job(model, "elegoo-mars-5", subtract=cutter)
        job.save("parent.goo")
        if os.fork() == 0:
            signal.alarm(60)
            job.save("child.goo")
            os._exit(0)
        assert os.wait()[1] == 0"""
    environment = os.environ | {"RAYON_NUM_THREADS": "2"}
    subprocess.run([sys.executable, "-c", code], env=environment, cwd=tmp_path, check=True)
    assert (tmp_path / "child.goo").read_bytes() == (tmp_path / "parent.goo").read_bytes()


def test_boxes_are_not_taken_for_a_ring():
    with pytest.raises(ValueError, match="shapely.box"):
        Shape(np.array([(0, 0, 2, 2), (5, 1, 7, 3), (4, 6, 9, 9)], float))
    with_z_and_m = np.hstack([ring(1, 1, 4, 4), np.zeros((5, 2))])
    assert lit(with_z_and_m) == 9


def test_rings_that_cross_unite_and_one_within_another_is_a_hole():
    crossing = [ring(0, 0, 6, 6), ring(4, 4, 10, 10)]
    assert lit(crossing) == lit(np.array(crossing)) == 68
    assert lit([ring(1, 1, 3, 3), ring(0, 0, 6, 6)]) == 32
    assert lit([ring(0, 0, 10, 10), ring(2, 2, 8, 8), ring(4, 4, 6, 6)]) == 68


def test_bounds_that_miss_the_shape_are_warned_of_but_a_blank_window_is_not():
    far = Shape(box(500_000, 4_000_000, 500_100, 4_000_100))
    assert warnings_of(lambda: far.render(**VIEW)) == ["blank-result"]
    assert warnings_of(lambda: far.to_dask(**VIEW)) == ["blank-result"]
    assert not warnings_of(lambda: Shape(box(1, 1, 3, 3)).render(**VIEW, window=(5, 0, 5, 5)))


def test_one_system_by_two_names_is_not_mixed(tmp_path):
    def series(system):
        return GeoSeries([box(1, 1, 5, 5)], crs=system)

    series(32633).to_file(tmp_path / "zone.shp")
    zone = Shape.open(tmp_path / "zone.shp")
    assert not warnings_of(lambda: (zone | Shape(series(32633))).bounds)
    assert not warnings_of(lambda: Shape([series(4326), series("OGC:CRS84")]))
    assert not warnings_of(lambda: (Shape(series(4326)) | Shape(series("OGC:CRS84"))).bounds)
    assert warnings_of(lambda: (zone | Shape(series(32634))).bounds) == ["mixed-systems"]


def test_a_property_may_be_nan(tmp_path):
    geometry = box(1, 1, 5, 5).__geo_interface__
    feature = {"type": "Feature", "properties": {"height": float("nan")}, "geometry": geometry}
    (tmp_path / "plot.geojson").write_text(json.dumps(feature))
    assert Shape.open(tmp_path / "plot.geojson").bounds == (1, 1, 5, 5)


@pytest.mark.parametrize(
    "wrong", [{"backend": "cuda"}, {"all_touched": True, "aa": 4}, {"offset": 1e6}]
)
def test_what_would_fail_in_each_chunk_is_refused_at_once(wrong):
    with pytest.raises(ValueError):
        Shape(box(1, 1, 5, 5)).to_dask(**VIEW, **wrong)


def test_a_line_that_renders_many_views_warns_once():
    specks = [Point(10 * k + 5, 5).buffer(0.1 + k / 100) for k in range(30)]
    shape = Shape([*specks, box(0, 0, 300, 2)])
    views = [(10 * k, 0, 10 * k + 10, 10) for k in range(30)]
    said = warnings_of(lambda: [shape.render(size=(10, 10), bounds=view) for view in views])
    assert said == ["thin-paint"]


@pytest.mark.parametrize(
    "keyword, value", [("size", 10), ("bounds", (0, 0, 10)), ("window", (-1, 0, 5, 5))]
)
def test_a_wrong_view_names_its_keyword(keyword, value):
    with pytest.raises((TypeError, ValueError), match=f"^{keyword} is "):
        Shape(box(1, 1, 5, 5)).render(**VIEW | {keyword: value})


def test_errors_speak_of_pythons_calls(tmp_path):
    part = tmp_path / "part.obj"
    part.write_text("v 0 0 0\nv 900 0 0\nv 0 900 0\nv 0 0 9\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n")
    with pytest.raises(ValueError, match="Job"):
        Shape.open(part)
    with pytest.raises(ValueError, match="`scale=0"):
        boolmask.Job(part, "elegoo-mars-5").save(tmp_path / "part.goo")
    with pytest.raises(TypeError, match="pair"):
        boolmask.geometry_mask([(box(1, 1, 5, 5), 1)], (10, 10), Affine.identity())


@pytest.mark.parametrize("y", [5 - 6e-7, 10 - 1e-7])
def test_a_level_line_near_a_border_touches_one_row(y):
    line = LineString([(1.5, y), (8.5, y)])
    mask = boolmask.geometry_mask([line], (10, 10), Affine.identity(), True, invert=True)
    assert mask[int(y)].sum() == mask.sum() == 8
