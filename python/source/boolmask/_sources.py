"""What a shape is made from. These are what is pickled, so a worker needs no file."""

import tempfile
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from . import _native
from ._batch import Batch


@dataclass
class Source:
    @cached_property
    def native(self) -> _native.Shape:
        return self.build()

    def build(self) -> _native.Shape:
        raise NotImplementedError

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "native"}


@dataclass
class Geometries(Source):
    batches: list[Batch]
    # The coordinate system, as WKT.
    system: str | None

    def build(self) -> _native.Shape:
        return _native.Shape([batch.aligned() for batch in self.batches], self.system)


@dataclass
class File(Source):
    # The file's name and bytes, then those of any that belongs with it.
    contents: dict[str, bytes]
    reading: dict[str, Any]

    @classmethod
    def open(cls, path: Path, reading: dict[str, Any]) -> "File":
        native = _native.Shape.open(path, reading)
        beside = [path.with_suffix(suffix) for suffix in (".prj", ".PRJ")]
        files = [path, *filter(Path.is_file, beside)]
        source = cls({file.name: file.read_bytes() for file in files}, reading)
        source.native = native
        return source

    def build(self) -> _native.Shape:
        with tempfile.TemporaryDirectory() as folder:
            for name, content in self.contents.items():
                Path(folder, name).write_bytes(content)
            return _native.Shape.open(Path(folder, next(iter(self.contents))), self.reading)


@dataclass
class Combination(Source):
    # A `.` for each operand in turn, and Python's operators.
    postfix: str
    operands: list[Source]

    def build(self) -> _native.Shape:
        return _native.Shape.combine(self.postfix, [operand.native for operand in self.operands])
