"""Notes on how a file's cells were read as numbers and dates.

Each names all the `columns` that it holds for. One about some cells also takes their `count`, and
the `rows` that they are in, which only the analyst is told.
"""

from collections.abc import Sequence

from fairlasso._privacy import Confidential
from fairlasso._words import counted
from fairlasso.messages.files import columns_phrase, rows_phrase

_MARK_NAMES = {".": "point", ",": "comma"}


def _on_columns(columns: Sequence[str], clause: str) -> str:
    return f"In {columns_phrase(columns, len(columns))}, {clause}"


def _on_cells(
    columns: Sequence[str], count: int, rows: Sequence[int], template: str
) -> Confidential:
    """Fills in {cells}: with how many they are, and for the analyst with their rows too."""
    how_many = counted(count, "cell")
    in_full = template.format(cells=f"{how_many} ({rows_phrase(rows)})")
    public = template.format(cells=how_many)
    return Confidential(_on_columns(columns, in_full), _on_columns(columns, public))


# Cells that hold no number


def unreadable_numbers(columns: Sequence[str], count: int, rows: Sequence[int]) -> Confidential:
    template = "no number could be read in {cells}, counted as missing."
    return _on_cells(columns, count, rows, template)


def read_as_text(columns: Sequence[str], count: int, rows: Sequence[int]) -> Confidential:
    template = "there is no number in {cells}, so the whole column was read as text."
    return _on_cells(columns, count, rows, template)


def infinities(columns: Sequence[str], count: int, rows: Sequence[int]) -> Confidential:
    return _on_cells(columns, count, rows, "infinity counts as missing in {cells}.")


# Units, currencies and percentages


def unit_ignored(columns: Sequence[str]) -> str:
    return _on_columns(columns, "the unit after the numbers was ignored.")


def durations_as_hours(columns: Sequence[str]) -> str:
    return _on_columns(columns, "durations were read as hours.")


def dashes_as_zero(columns: Sequence[str], count: int, rows: Sequence[int]) -> Confidential:
    template = "a dash beside the currency was read as zero in {cells}."
    return _on_cells(columns, count, rows, template)


def suffixes_multiplied(columns: Sequence[str], count: int, rows: Sequence[int]) -> Confidential:
    return _on_cells(columns, count, rows, "a suffix such as k was multiplied out in {cells}.")


def mixed_currencies(columns: Sequence[str], count: int, rows: Sequence[int]) -> Confidential:
    template = (
        "currencies are mixed: all but the commonest count as missing, in {cells}. "
        "Convert them to one currency."
    )
    return _on_cells(columns, count, rows, template)


def percentages_as_written(columns: Sequence[str]) -> str:
    return _on_columns(columns, "percentages were read as written: 12% is 12.")


def percentages_among_fractions(
    columns: Sequence[str], count: int, rows: Sequence[int]
) -> Confidential:
    template = "percentages are mixed with fractions: 12% is 0.12, in {cells}."
    return _on_cells(columns, count, rows, template)


def percentages_among_numbers(
    columns: Sequence[str], count: int, rows: Sequence[int]
) -> Confidential:
    template = "percentages are mixed with plain numbers: 12% is 12, in {cells}."
    return _on_cells(columns, count, rows, template)


# The decimal mark


def other_mark_kept(columns: Sequence[str], mark: str) -> str:
    clause = f"only a decimal {_MARK_NAMES[mark]} fits some cells, so they keep it."
    return _on_columns(columns, clause)


def mixed_marks(columns: Sequence[str], count: int, rows: Sequence[int]) -> Confidential:
    template = "decimal points and commas are mixed; the rarer was read as written in {cells}."
    return _on_cells(columns, count, rows, template)


def ambiguous_marks(columns: Sequence[str], count: int, rows: Sequence[int]) -> Confidential:
    template = (
        "the mark in {cells} could be for decimals or thousands, so they count as missing. "
        "Choose the decimal mark to read them."
    )
    return _on_cells(columns, count, rows, template)


def mark_guessed(columns: Sequence[str], written: str, decimal: str) -> str:
    """`written` is the mark in the doubtful cells, and `decimal` the one taken for decimals."""
    role = "the decimal mark" if written == decimal else "a thousands mark"
    other = "comma" if decimal == "." else "point"
    clause = (
        f"the {_MARK_NAMES[written]} in numbers like 1{written}234 was read as {role}. "
        f"If that is wrong, choose the {other} as the decimal mark."
    )
    return _on_columns(columns, clause)


# Dates


def unreadable_dates(columns: Sequence[str], count: int, rows: Sequence[int]) -> Confidential:
    template = "no date could be read in {cells}, counted as missing."
    return _on_cells(columns, count, rows, template)


def numbers_as_dates(columns: Sequence[str], count: int, rows: Sequence[int]) -> Confidential:
    template = "a bare number was read as Excel's count of days in {cells}."
    return _on_cells(columns, count, rows, template)


def date_order_guessed(columns: Sequence[str], day_first: bool) -> str:
    first = "day" if day_first else "month"
    clause = (
        f"dates were read with the {first} first. "
        "If that is wrong, write the dates as year-month-day."
    )
    return _on_columns(columns, clause)


def short_years(columns: Sequence[str], latest: int) -> str:
    return _on_columns(columns, f"years of two digits were read as {latest - 99} to {latest}.")
