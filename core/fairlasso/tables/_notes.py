"""Phrases for notes. Notes reach the report, so they never quote a cell."""

from collections.abc import Sequence

from fairlasso._arrays import Indices

_LISTED = 5


def listing(items: Sequence[str], total: int) -> str:
    shown = list(items[:_LISTED])
    if total > len(shown):
        shown.append(f"{total - len(shown):,} more")
    return shown[0] if len(shown) == 1 else f"{', '.join(shown[:-1])} and {shown[-1]}"


def rows_phrase(numbers: Sequence[int] | Indices) -> str:
    """For example "row 4" or "rows 4, 9 and 12"."""
    noun = "row" if len(numbers) == 1 else "rows"
    return f"{noun} {listing([str(number) for number in numbers[:_LISTED]], len(numbers))}"


def columns_phrase(names: Sequence[str]) -> str:
    noun = "column" if len(names) == 1 else "columns"
    return f"{noun} {listing([f'“{name}”' for name in names[:_LISTED]], len(names))}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
