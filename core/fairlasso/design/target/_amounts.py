"""A target that is an amount: its own column, and its other parts."""

import numpy as np

from fairlasso._arrays import Mask, Vector
from fairlasso._words import quoted
from fairlasso.design.encoding import looks_like_a_sentinel, sentinels
from fairlasso.design.target._rows import UNKNOWN, Rows
from fairlasso.errors import InputError, NoValueToCountError
from fairlasso.messages import target as messages
from fairlasso.tables import Table

NO_NUMBERS = (
    "This table has no numeric column. If it should, check the separator, the decimal mark "
    "and the header row."
)


def holds_amounts(table: Table, name: str) -> bool:
    column = table.values[name]
    if column.dtype.kind in "fM":
        return column.dtype.kind == "f"
    return bool(np.isfinite(table.numbers(name)).sum() > column.count() / 2)


def read_amounts(table: Table, name: str, use: str) -> Vector:
    """If the column is refused, `use` names it in the message, as in "The divisor"."""
    if not holds_amounts(table, name):
        raise InputError(_refusal(table, name, use))
    return table.numbers(name)


def holds_text(table: Table, name: str) -> bool:
    column = table.values[name]
    return not holds_amounts(table, name) and column.dtype.kind != "M" and column.count() > 0


def columns_with_numbers(table: Table) -> str | None:
    """A sentence for whoever chose the wrong column."""
    numbers = [str(other) for other, dtype in table.values.dtypes.items() if dtype.kind == "f"]
    return f"Columns with numbers: {quoted(numbers)}." if numbers else None


def _refusal(table: Table, name: str, use: str, *advice: str) -> str:
    if holds_text(table, name):
        content = "text"
    elif table.values[name].dtype.kind == "M":
        content = "dates"
    else:
        content = "nothing"
    cause = f"{use} “{name}” holds {content}, where an amount is needed."
    return " ".join([cause, *advice, columns_with_numbers(table) or NO_NUMBERS])


def read_target_amounts(table: Table, name: str) -> Vector:
    if holds_text(table, name):
        advice = "To audit a decision, name the value to count with `positive`."
        raise NoValueToCountError(_refusal(table, name, "The target", advice))
    return read_amounts(table, name, "The target")


def read_true_amounts(table: Table, name: str) -> Vector:
    if holds_text(table, name):
        advice = "To audit a score, name the value that it predicts with `positive`."
        raise InputError(_refusal(table, name, "The truth", advice))
    return read_amounts(table, name, "The truth")


def read_part(table: Table, name: str, rows: Rows) -> Vector:
    values = read_amounts(table, name, "The part")
    unknown = unknown_amounts(values)
    # A part can be paid back. So −9 and −9999 are placeholders, but −500 is an amount.
    repaid = [v for v in np.unique(values[unknown]) if v < -9 and not looks_like_a_sentinel(-v)]
    unknown &= ~np.isin(values, repaid)
    rows.leave_out(UNKNOWN, unknown, messages.for_a_placeholder(name))
    return np.nan_to_num(values)


def unknown_amounts(values: Vector) -> Mask:
    """In an amount, zero is a value."""
    return sentinels(np.where(values == 0, np.nan, values))
