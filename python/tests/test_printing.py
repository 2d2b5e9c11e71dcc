from fractions import Fraction

import numpy as np
import pytest

from boolmask import Finding, Job, Mesh, PrintFile

PLATE = {"resolution": (400, 300), "display": (40, 30), "mirror": "x", "exposure": 2}


def cube(side):
    corners = np.indices((2, 2, 2)).reshape(3, -1).T * side
    quads = np.array(
        [[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]]
    )
    return Mesh(corners, quads[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3))


@pytest.mark.parametrize("backend", ["cpu", "gpu"])
def test_a_file_is_the_commands_and_reads_back_as_its_layers(backend, samples, command, tmp_path):
    model, ours, theirs = samples / "mirror-test.stl", tmp_path / "a/x.goo", tmp_path / "x.goo"
    ours.parent.mkdir()
    flags = "--printer elegoo-mars-5 --exposure 2.2 --aa 2 --layer-height 0.2 --copies 2"
    expected = command("slice", model, *flags.split(), "-o", theirs)
    job = Job(model, "elegoo-mars-5", exposure=2.2, aa=2, layer_height=0.2, copies=2)
    assert job.save(ours, backend=backend).items() <= expected.items()
    assert ours.read_bytes() == theirs.read_bytes()
    file = PrintFile(ours)
    assert len(file) == expected["layers"] and np.array_equal(file[-1], file[len(file) - 1])
    assert all(np.array_equal(a, b) for a, b in zip(file, job.layers(backend=backend), strict=True))


def test_arrays_are_sliced_and_hollowed(tmp_path):
    with pytest.warns(Finding) as caught:
        layers = np.stack(list(Job(cube(10), hollow=2, layer_height=0.5, **PLATE).layers()))
    assert layers.shape == (20, 300, 400)
    assert np.count_nonzero(layers) * 0.005 == 1000 - 216
    assert [warning.message.code for warning in caught] == ["not-drained"]
    summary = Job(cube(10), hollow=2, drain="auto", strict=True, **PLATE).save(tmp_path / "x.zip")
    assert len(summary["drains"]) == 2


def test_cutters_may_come_from_an_iterator():
    job = Job(iter([cube(10)]), subtract=(cube(side) for side in [5]), **PLATE)
    assert np.count_nonzero(next(job.layers())) == 7_500


def test_loops_over_layers_can_be_left_or_interleaved():
    loops = [Job(cube(10), layers=range(i, 200), **PLATE).layers() for i in range(9)]
    assert [np.count_nonzero(next(loop)) for loop in loops] == [10_000] * 9


def test_options_may_be_any_kind_of_number():
    options = {"translate": np.array([1, 0, 0]), "copies": np.int64(2), "arrange": np.True_}
    options |= {"hollow": False, "spacing": np.longdouble(2), "rotate": (False, 0, Fraction(90))}
    assert np.count_nonzero(next(Job(cube(10), **options, **PLATE).layers())) == 20_000


def test_advice_is_spelt_as_keywords_that_can_be_followed(tmp_path):
    with pytest.raises(ValueError, match=r"try `scale=0\.6` to fit it"):
        next(Job(cube(50), **PLATE).layers())
    assert np.count_nonzero(next(Job(cube(50), scale=0.6, **PLATE).layers())) == 90_000
    with pytest.warns(Finding, match='add `drain="auto"`'):
        summary = Job(cube(10), hollow=2, **PLATE).save(tmp_path / "x.zip")
    assert summary["warnings"] == [summary["findings"][0]["message"]]


def test_a_name_that_looks_like_a_flag_is_not_respelt():
    with pytest.raises(FileNotFoundError, match="`--my-model.stl"):
        Mesh.open("`--my-model.stl`")


def test_errors_are_ordinary(samples):
    model = samples / "mirror-test.stl"
    for kind, words, call in [
        (ValueError, "did you mean `exposure`", lambda: Job(model, "elegoo-mars-5", exposur=2)),
        (ValueError, "from 0 to 2", lambda: Mesh(np.eye(3), [[0, 1, -1]])),
        (ValueError, "fit", lambda: next(Job(cube(50), **PLATE).layers())),
        (ValueError, "overwrite an input", lambda: Job(model, **PLATE).save(model)),
        (TypeError, "Mesh\\(vertices", lambda: Job((np.eye(3), [[0, 1, 2]]), **PLATE)),
        (TypeError, "copies is", lambda: Job(model, copies="2", **PLATE)),
        (ValueError, "rotate is", lambda: Job(model, rotate=(1, 2), **PLATE)),
        (ValueError, "hollow is NaN", lambda: Job(model, hollow=np.nan, **PLATE)),
        (ValueError, "a drain is", lambda: Job(model, drain=(1, 2, 3), **PLATE)),
        (ValueError, "mirror-test.stl", lambda: PrintFile(model)),
    ]:
        with pytest.raises(kind, match=words):
            call()
