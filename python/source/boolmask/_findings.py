"""The library's findings, as Python's warnings."""

import sys
import warnings
from collections.abc import Iterable
from types import FrameType
from typing import Any


class Finding(UserWarning):
    """Something to know that did not stop the work. Its `code` stays the same in later releases."""

    code: str
    file: str | None
    place: dict[str, Any]
    may_change_result: bool


def warn(findings: Iterable[dict[str, Any]]) -> None:
    """Warns at the line that called into this package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    for fields in findings:
        finding = Finding(fields["message"])
        finding.code, finding.file = fields["code"], fields["file"]
        finding.place, finding.may_change_result = fields["place"], fields["may_change_result"]
        warnings.warn(finding, stacklevel=level)
