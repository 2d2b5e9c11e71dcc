"""Slicing meshes, and reading printer files."""

import atexit
import json
import operator
import os
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._backends import Backend, using
from ._findings import warn

FileName: TypeAlias = str | os.PathLike[str]
Models: TypeAlias = "Mesh | FileName | Iterable[Mesh | FileName]"
Drain: TypeAlias = Literal["auto"] | Sequence[float]


@atexit.register
def _clean_up(importer: int = os.getpid()) -> None:
    # A forked child must leave its parent's files alone.
    if os.getpid() == importer:
        _native.discard_unfinished_outputs()


class Mesh:
    """Triangles in millimetres, with z up. A broken mesh is mended when it is sliced."""

    def __init__(self, vertices: ArrayLike, faces: ArrayLike) -> None:
        """`vertices` is rows of x, y and z, and `faces` is rows of three indices, from 0."""
        points, indices = np.asarray(vertices, np.float64), np.asarray(faces)
        for name, array in (("vertices", points), ("faces", indices)):
            if array.shape[1:] != (3,):
                raise ValueError(f"{name} has the shape {array.shape}; it must be rows of three")
        if indices.dtype.kind not in "iu" or ((indices < 0) | (indices >= len(points))).any():
            raise ValueError(f"faces must be whole numbers from 0 to {len(points) - 1}")
        self._mesh = _native.Mesh(np.ascontiguousarray(points[indices]))

    @classmethod
    def open(cls, path: FileName, plate: int | None = None) -> "Mesh":
        """Reads any file that `boolmask slice` does. `plate` chooses one of a slicer's project."""
        mesh = cls.__new__(cls)
        mesh._mesh = _native.Mesh.open(path, plate)
        return mesh


def _meshes(models: Models) -> list[Mesh]:
    listed = [models] if isinstance(models, Mesh | str | os.PathLike) else list(models)
    if not all(isinstance(model, Mesh | str | os.PathLike) for model in listed):
        raise TypeError("a model is a file's name or a Mesh; put arrays in `Mesh(vertices, faces)`")
    return [model if isinstance(model, Mesh) else Mesh.open(model) for model in listed]


def _printer(name: FileName | None, settings: dict[str, Any]) -> _native.Printer:
    if name is None:
        base = None
    elif isinstance(name, str) and not name.lower().endswith(".toml"):
        base = _native.Printer.named(name)
    else:
        base = _native.Printer.open(name)
    plain = {key: np.asarray(value).tolist() for key, value in settings.items()}
    return _native.Printer(base, json.dumps(plain))


def _drain(drain: Drain) -> Drain:
    if not (drain == "auto" if isinstance(drain, str) else np.shape(drain) == (3,)):
        raise ValueError(f"a drain is {drain!r}; give 'auto', or a list of (x, y, z)")
    return drain


def _layer_range(layers: range) -> dict[str, int]:
    if not (isinstance(layers, range) and layers and layers.step == 1 and layers.start >= 0):
        raise ValueError(f"layers is {layers}; it must be a range(a, b) with 0 <= a < b")
    return {"start": layers.start, "end": layers.stop}


def _plain(value: Any) -> Any:
    """A form that JSON has, for NumPy's values, other sequences and other kinds of number."""
    if hasattr(value, "tolist") and not isinstance(value, np.floating):
        return value.tolist()
    if isinstance(value, Iterable):
        return list(value)
    return operator.index(value) if hasattr(value, "__index__") else float(value)


def _job_options(arguments: dict[str, Any]) -> dict[str, str]:
    """The library's options among the arguments of `Job`, each as JSON, if they were given."""
    given = {name: arguments[name] for name in _native.job_option_names() if name != "report"}
    if (drain := given["drain"]) is not None:
        drains: Iterable[Any] = [drain] if isinstance(drain, str) else drain
        given["drain"] = list(map(_drain, drains))
    if np.isscalar(given["scale"]):
        given["scale"] = [given["scale"]] * 3
    if given["layers"] is not None:
        given["layers"] = _layer_range(given["layers"])
    return {
        name: json.dumps(value, default=_plain)
        for name, value in given.items()
        if value is not None
    }


def _summary(text: str) -> dict[str, Any]:
    summary: dict[str, Any] = json.loads(text)
    warn(summary.pop("digest"))
    return summary


class Job:
    """Models to slice for a printer, which is a built-in one's name or the path of a profile.

    The options are the flags of `boolmask slice`, and `None` is each flag's default. Any other
    keyword is a key of a profile, such as `exposure` or `aa`. With no printer, `resolution` and
    `display` are needed.
    """

    def __init__(
        self,
        models: Models,
        printer: FileName | None = None,
        *,
        subtract: Models = (),
        intersect: Models = (),
        rotate: Sequence[float] | None = None,
        scale: float | Sequence[float] | None = None,
        resize: float | None = None,
        translate: Sequence[float] | None = None,
        keep_position: bool | None = None,
        arrange: bool | None = None,
        keep_together: bool | None = None,
        copies: int | None = None,
        spacing: float | None = None,
        hollow: float | None = None,
        drain: Literal["auto"] | Sequence[Drain] | None = None,
        drain_diameter: float | None = None,
        layers: range | None = None,
        strict: bool | None = None,
        report: FileName | None = None,
        **settings: Any,
    ) -> None:
        options = _job_options(locals())
        machine = _printer(printer, settings)
        meshes = [_meshes(models), _meshes(subtract), _meshes(intersect)]
        native_meshes = [[mesh._mesh for mesh in own] for own in meshes]
        self._job = _native.Job(machine, native_meshes, options, report)

    def save(
        self, path: FileName, *, backend: Backend = "auto", adapter: str | None = None
    ) -> dict[str, Any]:
        """Writes the format that the name ends in, and returns the summary of `slice --json`."""
        with using(backend, adapter) as rasterizer:
            return _summary(self._job.save(path, rasterizer))

    def layers(
        self, *, backend: Backend = "auto", adapter: str | None = None
    ) -> Iterator[NDArray[np.uint8]]:
        """Each layer from the bottom, as a file would hold it. Warnings come after the last."""
        with using(backend, adapter) as rasterizer:
            steps = self._job.layers(rasterizer)
            while not isinstance(step := steps.next(), str):
                yield step
            _summary(step)


class PrintFile:
    """A printer file's layers as they are stored, decoded one at a time by index or in a loop."""

    info: dict[str, Any]
    """Its header, as `boolmask inspect --json` gives it."""

    def __init__(self, path: FileName) -> None:
        self._file = _native.PrintFile(path)
        self.info = json.loads(self._file.info())

    def __len__(self) -> int:
        return int(self.info["layers"])

    def __getitem__(self, index: int) -> NDArray[np.uint8]:
        if not -len(self) <= operator.index(index) < len(self):
            raise IndexError(f"there is no layer {index} among {len(self)}")
        return self._file.layer(self.info["first_layer"] + index % len(self))

    def __iter__(self) -> Iterator[NDArray[np.uint8]]:
        return map(self.__getitem__, range(len(self)))
