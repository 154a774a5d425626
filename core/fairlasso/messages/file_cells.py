"""Notes on how a file's cells were read as numbers and dates.

Each names all the `columns` that it holds for. One about some cells also takes their `count`, and
the `rows` that they are in, which only the analyst is told.
"""

from collections.abc import Sequence
from functools import partial

from fairlasso._privacy import Confidential
from fairlasso._words import counted
from fairlasso.messages.files import columns_phrase, rows_phrase

_MARK_NAMES = {".": "point", ",": "comma"}


def _on_columns(columns: Sequence[str], clause: str) -> str:
    return f"In {columns_phrase(columns, len(columns))}, {clause}"


def _on_cells(
    template: str, columns: Sequence[str], count: int, rows: Sequence[int]
) -> Confidential:
    """Fills in {cells}: with how many they are, and for the analyst with their rows too."""
    how_many = counted(count, "cell")
    in_full = template.format(cells=f"{how_many} ({rows_phrase(rows)})")
    public = template.format(cells=how_many)
    return Confidential(_on_columns(columns, in_full), _on_columns(columns, public))


# Cells that hold no number


unreadable_numbers = partial(_on_cells, "no number could be read in {cells}, counted as missing.")
read_as_text = partial(
    _on_cells, "there is no number in {cells}, so the whole column was read as text."
)
infinities = partial(_on_cells, "infinity counts as missing in {cells}.")


# Units, currencies and percentages


unit_ignored = partial(_on_columns, clause="the unit after the numbers was ignored.")
durations_as_hours = partial(_on_columns, clause="durations were read as hours.")
dashes_as_zero = partial(_on_cells, "a dash beside the currency was read as zero in {cells}.")
suffixes_multiplied = partial(_on_cells, "a suffix such as k was multiplied out in {cells}.")
mixed_currencies = partial(
    _on_cells,
    "currencies are mixed: all but the commonest count as missing, in {cells}. Convert them "
    "to one currency.",
)
percentages_as_written = partial(_on_columns, clause="percentages were read as written: 12% is 12.")
percentages_among_fractions = partial(
    _on_cells, "percentages are mixed with fractions: 12% is 0.12, in {cells}."
)
percentages_among_numbers = partial(
    _on_cells, "percentages are mixed with plain numbers: 12% is 12, in {cells}."
)


# The decimal mark


def other_mark_kept(columns: Sequence[str], mark: str) -> str:
    clause = f"only a decimal {_MARK_NAMES[mark]} fits some cells, so they keep it."
    return _on_columns(columns, clause)


mixed_marks = partial(
    _on_cells, "decimal points and commas are mixed; the rarer was read as written in {cells}."
)
ambiguous_marks = partial(
    _on_cells,
    "the mark in {cells} could be for decimals or thousands, so they count as missing. Choose"
    " the decimal mark to read them.",
)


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


unreadable_dates = partial(_on_cells, "no date could be read in {cells}, counted as missing.")
numbers_as_dates = partial(_on_cells, "a bare number was read as Excel's count of days in {cells}.")


def date_order_guessed(columns: Sequence[str], day_first: bool) -> str:
    first = "day" if day_first else "month"
    clause = (
        f"dates were read with the {first} first. "
        "If that is wrong, write the dates as year-month-day."
    )
    return _on_columns(columns, clause)


def short_years(columns: Sequence[str], latest: int) -> str:
    return _on_columns(columns, f"years of two digits were read as {latest - 99} to {latest}.")
