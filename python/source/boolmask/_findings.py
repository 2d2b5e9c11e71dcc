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


# Findings whose figures differ for each view of one shape.
_OF_A_VIEW = {"thin-paint", "gap-closed", "neck-broken", "precision-lost", "between-pixels"}


def _warn_once_for_line(frame: FrameType, finding: Finding, level: int) -> None:
    """Python's filter goes by a warning's text, so it would let through each view's own figures.

    This line's last warning of the kind is kept beside Python's own record of it, with the filters
    of the time. While those stand and Python has marked it as shown, later ones are left out.
    """
    registry = frame.f_globals.setdefault("__warningregistry__", {})
    kind = finding.code, frame.f_lineno
    text, filters, rules = registry.get(kind, (None, None, None))
    is_unchanged = filters is warnings.filters and rules == list(warnings.filters)
    if not (is_unchanged and registry.get((text, Finding, frame.f_lineno))):
        warnings.warn(finding, stacklevel=level)
        registry[kind] = str(finding), warnings.filters, list(warnings.filters)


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
        if frame and finding.code in _OF_A_VIEW:
            _warn_once_for_line(frame, finding, level + 1)
        else:
            warnings.warn(finding, stacklevel=level)
