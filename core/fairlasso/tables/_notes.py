"""Phrases for notes. Notes reach the report, so they never quote a cell."""

from collections.abc import Sequence

from fairlasso._arrays import Indices
from fairlasso._words import listed, quoted

_LISTED = 5
CALCULATE = "Open the workbook in Excel or LibreOffice, recalculate it and save it."


def rows_phrase(numbers: Sequence[int] | Indices) -> str:
    """For example "row 4" or "rows 4, 9 and 12"."""
    return f"{'row' if len(numbers) == 1 else 'rows'} {listed(numbers, _LISTED)}"


def columns_phrase(names: Sequence[str], limit: int = _LISTED) -> str:
    return f"{'column' if len(names) == 1 else 'columns'} {quoted(names, limit)}"
