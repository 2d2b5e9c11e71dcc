"""Rasterisers, which are kept because each holds a device and its buffers."""

import functools
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Literal

from . import _native
from ._findings import warn

Backend = Literal["auto", "cpu", "gpu", "gpu-direct", "reference"]


@functools.cache
def _open(backend: Backend, adapter: str | None, _process: int) -> _native.Rasterizer:
    return _native.Rasterizer(backend, adapter)


@contextmanager
def using(backend: Backend, adapter: str | None) -> Iterator[_native.Rasterizer]:
    # A device does not survive a fork, so each process has its own.
    rasterizer = _open(backend, adapter, os.getpid())
    yield rasterizer
    warn(json.loads(rasterizer.findings()))
