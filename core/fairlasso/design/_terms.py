"""One column of the table → a term of the model: its numbers, or a code for each level."""

from dataclasses import dataclass

import numpy as np

from fairlasso._arrays import Indices, Mask, Vector
from fairlasso.design._categories import Categories, every_level
from fairlasso.design._column import CHOSEN, Column
from fairlasso.errors import InputError
from fairlasso.solver import beyond_fences
from fairlasso.tables import Table

_ABSURD_REACH = 30.0


@dataclass(frozen=True, eq=False)
class NumberTerm:
    column: Column
    numbers: Vector
    filled: Mask | None = None  # the rows in which the median stands in, if there are any
    absurd: int = 0  # how many of those had an absurd value, and not a blank


@dataclass(frozen=True, eq=False)
class LevelTerm:
    column: Column
    categories: Categories  # every level, with none pooled


Term = NumberTerm | LevelTerm


def column_numbers(table: Table, column: Column) -> Vector:
    """A number or date column as floats; dates become years."""
    if column.kind != "date":
        return table.numbers(column.name)
    dates = table.dates(column.name)
    return np.asarray(dates.dt.year + (dates.dt.day_of_year - 1) / 365.25, dtype=float)


def read_term(table: Table, column: Column, rows: Indices | slice) -> Term:
    """The column at `rows`, read as its `kind` says."""
    name = column.name
    if column.kind == "category":
        categories = every_level(table, name).at(rows)
        return LevelTerm(column, categories.masked() if column.personal else categories)
    numbers = column_numbers(table, column)[rows]
    absent = np.isnan(numbers)
    if absent.all():
        if column.reason == CHOSEN and column.role != "left_out":
            raise InputError(f"No cell of “{name}” reads as a {column.role}. Change its role.")
        return NumberTerm(column, np.zeros(len(numbers)))
    blank = int(absent.sum())
    if (absurd := _absurd(numbers[~absent] if blank else numbers)) is not None:
        absent[np.flatnonzero(~absent)[absurd]] = True
    if not absent.any():
        return NumberTerm(column, numbers)
    if absent.all():
        raise InputError(f"The numbers in “{name}” are too large to compute with. Exclude it.")
    filled = np.where(absent, np.median(numbers[~absent]), numbers)
    return NumberTerm(column, filled, absent, int(absent.sum()) - blank)


def _absurd(numbers: Vector) -> Mask | None:
    """Stand-ins such as 999999, one of which would hide the column's whole effect."""
    low, high = numbers.min(), numbers.max()
    if max(-low, high) > 1e100:
        return np.abs(numbers) > 1e100
    # Fences need a partial sort. A glance at some rows clears nearly every column without it.
    glance = np.sort(numbers[:: max(1, len(numbers) // 200)])
    if high - low < 10 * (glance[len(glance) * 9 // 10 - 1] - glance[len(glance) // 10]):
        return None
    absurd = beyond_fences(numbers, _ABSURD_REACH)
    return absurd if absurd.any() else None
