"""The keywords that say which pixels to make, and their checks."""

import operator
from collections.abc import Callable, Sequence
from typing import Any, TypedDict

import numpy as np
from numpy.typing import NDArray

# The library counts pixels in 32 bits.
_COUNTS = range(2**32)


class View(TypedDict, total=False):
    """The flags of `boolmask render` with these names. One of the first four is needed."""

    size: Sequence[int] | None
    width: int | None
    pixel_size: float | None
    dpi: float | None
    bounds: Sequence[float] | NDArray[Any] | None
    aa: int
    all_touched: bool
    offset: float
    topology: bool | None


def _count(value: Any) -> int:
    is_whole_float = isinstance(value, float | np.floating) and float(value).is_integer()
    count = int(value) if is_whole_float else operator.index(value)
    if count not in _COUNTS:
        raise ValueError
    return count


def _number(value: Any) -> float:
    if isinstance(value, str | bytes):
        raise TypeError
    return float(value)


def _switch(value: Any) -> bool:
    if value not in (False, True):
        raise TypeError
    return bool(value)


def _several(length: int, convert: Callable[[Any], Any]) -> Callable[[Any], tuple[Any, ...]]:
    def converted(values: Any) -> tuple[Any, ...]:
        if len(values) != length:
            raise ValueError
        return tuple(map(convert, values))

    return converted


# For each keyword: its default, what converts it, and what it must be.
_KEYWORDS: dict[str, tuple[Any, Callable[[Any], Any], str]] = {
    "size": (None, _several(2, _count), "a width and a height, in whole pixels"),
    "width": (None, _count, "a whole number of pixels"),
    "pixel_size": (None, _number, "a number"),
    "dpi": (None, _number, "a number"),
    "bounds": (None, _several(4, _number), "four numbers: xmin, ymin, xmax and ymax"),
    "aa": (1, _count, "1, 2, 4, 8 or 16"),
    "all_touched": (False, _switch, "True or False"),
    "offset": (0.0, _number, "a number"),
    "topology": (None, _switch, "True or False"),
    "window": (None, _several(4, _count), "x, y, width and height, in whole pixels from 0"),
}


def checked(keyword: str, value: Any) -> Any:
    """A keyword's value in the form that the library takes."""
    default, convert, expected = _KEYWORDS[keyword]
    try:
        return default if value is None else convert(value)
    except (TypeError, ValueError) as error:
        kind = TypeError if isinstance(error, TypeError) else ValueError
        raise kind(f"{keyword} is {value!r}; it must be {expected}") from None


def completed(view: View) -> dict[str, Any]:
    """A view with every keyword."""
    if unknown := sorted(view.keys() - View.__optional_keys__):
        raise TypeError(f"unexpected keyword argument {unknown[0]!r}")
    return {keyword: checked(keyword, view.get(keyword)) for keyword in View.__optional_keys__}
