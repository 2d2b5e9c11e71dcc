"""What the second release made public. This file is never edited: `.ci/run` checks its checksum."""

import inspect

import numpy as np
import pytest

import boolmask
from boolmask import Job, Location, Mesh, PrintFile, Shape

SQUARE = np.array([[0, 0], [4, 0], [4, 4], [0, 4]])


@pytest.mark.parametrize(
    ("function", "positional", "keywords"),
    [
        (Shape, "geometry", ""),
        (Shape.open, "path layer", "cell ink svg_dpi align fill_rule drill_format"),
        (Shape.render, "self", "window backend adapter"),
        (Shape.to_dask, "self", "chunks backend adapter"),
        (Shape.locate, "self points", ""),
        (
            boolmask.geometry_mask,
            "geometries out_shape transform all_touched invert",
            "backend adapter",
        ),
        (Mesh, "vertices faces", ""),
        (Mesh.open, "path plate", ""),
        (Job, "models printer", "subtract intersect rotate translate keep_position layers strict"),
        (Job, "models printer", "arrange copies spacing hollow drain drain_diameter report"),
        (Job.save, "self path", "backend adapter"),
        (Job.layers, "self", "backend adapter"),
        (PrintFile, "path", ""),
    ],
)
def test_arguments_keep_their_names_and_places(function, positional, keywords):
    names = list(inspect.signature(function).parameters)
    assert names[: len(positional.split())] == positional.split()
    assert set(keywords.split()) <= set(names)


def test_views_and_values_keep_their_meaning():
    shape = Shape(SQUARE)
    assert shape.bounds == (0, 0, 4, 4)
    for view in ({"size": (8, 8)}, {"width": 8, "aa": 2}, {"pixel_size": 0.5, "all_touched": True}):
        assert shape.render(**view).sum() == 64 * 255
    assert shape.render(size=(8, 4), bounds=(0, 0, 8, 4), offset=-1).sum() == 4 * 255
    assert (Location.OUTSIDE, Location.INSIDE, Location.BOUNDARY) == (0, 1, 2)
    assert issubclass(boolmask.Finding, UserWarning)
