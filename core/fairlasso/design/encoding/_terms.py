"""One column of the table → a term of the model: its numbers, or a code for each level."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from fairlasso._arrays import Indices, Mask, Vector
from fairlasso._bounds import LARGEST
from fairlasso.design._choices import Cause, Column
from fairlasso.design.encoding._labels import shown_levels
from fairlasso.design.encoding._levels import Categories
from fairlasso.errors import InputError
from fairlasso.solver import beyond_fences
from fairlasso.tables import Table

_ABSURD_REACH = 30.0
# As surveys and databases write "unknown": 0, any negative, 9, 98, 999.9, 888.
_PLACEHOLDER = re.compile(r"0|-.*|[89]|9+[6-9](\.9+)?|([5-8])\2+")
_NEIGHBOURS = 5


@dataclass(frozen=True, eq=False)
class NumberTerm:
    column: Column
    numbers: Vector
    filled: Mask | None = None  # the rows that were filled with the median, if there are any
    absurd: int = 0  # how many of those had a value outside the range of the rest, and no blank

    @property
    def blanks(self) -> int:
        """How many of the filled rows were blank."""
        return 0 if self.filled is None else int(self.filled.sum()) - self.absurd

    @property
    def unknown(self) -> Mask | None:
        """The rows whose value may be unknown, if there are any."""
        return self.filled if self.filled is not None and self.filled.any() else None

    def at(self, rows: Indices) -> Self:
        filled = None if self.filled is None else self.filled[rows]
        return replace(self, numbers=self.numbers[rows], filled=filled)


@dataclass(frozen=True, eq=False)
class LevelTerm:
    column: Column
    categories: Categories  # every level, with none pooled
    catch_all: str | None = None  # a level that the data show to stand for any of the others

    @cached_property
    def unknown(self) -> Mask | None:
        """As for a number. Beside a lone answer, as in a tick box, a blank means no."""
        answers = self.categories.answers & (np.array(self.categories.levels) != self.catch_all)
        return ~answers[self.categories.codes] if 1 < answers.sum() < len(answers) else None

    @cached_property
    def rows_by_level(self) -> dict[str, Indices]:
        order = np.argsort(self.categories.codes, kind="stable")
        rows = np.split(order, np.cumsum(self.categories.counts))
        return dict(zip(self.categories.levels, rows, strict=False))

    def at(self, rows: Indices) -> Self:
        return replace(self, categories=self.categories.at(rows))


Term = NumberTerm | LevelTerm


def column_numbers(table: Table, column: Column) -> Vector:
    """A number or date column as floats; dates become years."""
    if column.kind != "date":
        return table.numbers(column.name)
    dates = table.dates(column.name)
    return np.asarray(dates.dt.year + (dates.dt.day_of_year - 1) / 365.25, dtype=float)


def read_term(
    table: Table,
    column: Column,
    rows: Indices | slice,
    subjects: Indices | None,
    *,
    literal: bool = False,
) -> Term:
    """The column at `rows`, read as its `kind` says. If `literal`, −9 is just a number.

    `subjects` says whom each of those rows is about.
    """
    name = column.name
    if column.kind == "category":
        return LevelTerm(column, shown_levels(table, column, rows, subjects).at(rows))
    numbers = column_numbers(table, column)[rows]
    absent = np.isnan(numbers)
    if absent.all():
        if column.cause is Cause.CHOSEN and column.role != "left_out":
            raise InputError(f"No cell of “{name}” reads as a {column.role}. Change its role.")
        return NumberTerm(column, np.zeros(len(numbers)))
    blank = int(absent.sum())
    absent |= np.abs(numbers) > LARGEST
    if absent.all():
        raise InputError(f"The numbers in “{name}” are too large to compute with. Exclude it.")
    if not literal:
        known = np.where(absent, np.nan, numbers) if absent.any() else numbers
        absent |= outside_the_range(known, dates=column.kind == "date")
    if not absent.any():
        return NumberTerm(column, numbers)
    filled = np.where(absent, np.median(numbers[~absent]), numbers)
    return NumberTerm(column, filled, absent, int(absent.sum()) - blank)


def outside_the_range(numbers: Vector, *, dates: bool = False) -> Mask:
    """Placeholders for an unknown value, and extreme values."""
    known = ~np.isnan(numbers)
    outside = sentinels(numbers, dates=dates)
    if not known.any():
        return outside
    rest = known & ~outside
    values = numbers if rest.all() else numbers[rest]
    # Fences need a partial sort. Nothing lies that far out unless it is far from the mean too.
    if np.ptp(values) > min(_ABSURD_REACH / 2, np.sqrt(len(values)) / 2) * values.std():
        outside[rest] = beyond_fences(values, _ABSURD_REACH)
    return outside


def sentinels(numbers: Vector, *, dates: bool = False) -> Mask:
    """The rows with a placeholder for an unknown value, such as −9, 888 or 1 January 1900."""

    def may_be_a_placeholder(value: float) -> bool:
        return dates or looks_like_a_sentinel(value)

    blank = np.isnan(numbers)
    known = numbers[~blank] if blank.any() else numbers
    if not len(known) or not (
        may_be_a_placeholder(known.min()) or may_be_a_placeholder(known.max())
    ):
        return np.zeros(len(numbers), dtype=bool)
    return np.isin(numbers, _clear_of_the_rest(known, may_be_a_placeholder))


def looks_like_a_sentinel(value: float) -> bool:
    written = f"{value + 0.0:.12g}"
    return _PLACEHOLDER.fullmatch(written) is not None and (value >= 0 or value == round(value))


def _clear_of_the_rest(numbers: Vector, may_be_a_placeholder: Callable[[float], bool]) -> Vector:
    """The values at either end that look like placeholders, recur, and lie clear of the rest."""
    steps, rows = np.unique(numbers, return_counts=True)
    found: list[float] = []
    for values, counts in ((steps, rows), (steps[::-1], rows[::-1])):
        for k in range(1, min(_NEIGHBOURS, len(steps) - 1)):
            if not may_be_a_placeholder(values[k - 1]):
                break
            rest = values[k:]
            count = counts[:k].sum()
            spread = np.sqrt(np.cov(rest, fweights=counts[k:]))
            distance = abs(rest[0] - values[k - 1])
            is_clear = distance >= max(np.ptp(rest[:_NEIGHBOURS]), spread)
            is_clear &= len(rest) > 2 or distance > 2 * np.ptp(rest)
            only_negatives = values[k - 1] < 0 <= rest.min() and len(rest) > 2 * _NEIGHBOURS
            # A tail that thins out below zero is no set of codes.
            only_negatives &= k == 1 or not (np.diff(counts[: k + 1]) > 0).all()
            # A zero in most rows is "none", as of a bonus.
            is_none = values[k - 1] == 0 and 2 * count > len(numbers)
            if (is_clear or only_negatives) and count > 2 and not is_none:
                found += values[:k].tolist()
    return np.array(found)


def unusual(values: Vector | Mask) -> Mask:
    """The rows that differ from the value that nearly all share, if there is one."""
    # Fewer than half of these rows can differ from it, in whatever order they come.
    first = np.sort(values[:1_000])
    return np.asarray(values != first[len(first) // 2])
