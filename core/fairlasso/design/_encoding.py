"""One column of the table → its columns of X."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fairlasso._arrays import Indices, Mask, Vector
from fairlasso._words import counted
from fairlasso.design._categories import MISSING, POOLED, Categories, categorise
from fairlasso.design._roles import Column
from fairlasso.errors import InputError
from fairlasso.solver import beyond_fences
from fairlasso.tables import Table

_ABSURD_REACH = 30.0


@dataclass(frozen=True)
class Feature:
    """A column of X, which holds (value − centre) / spread."""

    name: str
    column: str
    centre: float
    spread: float
    is_flag: bool


@dataclass(frozen=True, eq=False)
class Encoded:
    column: str
    numbers: Vector | None  # the column itself, for a number or a date
    codes: Indices | Mask | None
    flags: dict[int, str]  # the codes that get a yes/no column, and its name
    uncertain: Mask | None  # rows whose value was filled in or pooled
    notes: tuple[str, ...] = ()

    @property
    def width(self) -> int:
        return (self.numbers is not None) + len(self.flags)

    def parts(self) -> Iterator[tuple[str, Vector | Mask]]:
        if self.numbers is not None:
            yield self.column, self.numbers
        for code, name in self.flags.items():
            yield name, np.asarray(self.codes) == code


def column_numbers(table: Table, column: Column) -> Vector:
    """A number or date column as floats; dates become years."""
    if column.kind != "date":
        return table.numbers(column.name)
    dates = table.dates(column.name)
    return np.asarray(dates.dt.year + (dates.dt.day_of_year - 1) / 365.25, dtype=float)


def encode(table: Table, column: Column, rows: Indices | slice, y: Vector | None) -> Encoded:
    """Without `y`, a category's first level is its baseline, as in the paper."""
    if column.role == "category":
        return _encode_levels(column, table.text(column.name).iloc[rows], y)
    numbers = column_numbers(table, column)[rows]
    if column.reason == "your choice" and np.isnan(numbers).all():
        raise InputError(f"No cell of “{column.name}” reads as a {column.role}. Change its role.")
    return _encode_numbers(column.name, numbers)


def _encode_numbers(name: str, numbers: Vector) -> Encoded:
    absent = np.isnan(numbers)
    if absent.all():
        return Encoded(name, None, None, {}, None)
    notes = []
    if count := int(absent.sum()):
        notes.append(f"“{name}” has no value in {counted(count, 'row')}; its median stands in.")
    absurd = _absurd(numbers[~absent] if count else numbers)
    if absurd is not None:
        absent[np.flatnonzero(~absent)[absurd]] = True
        notes.append(
            f"“{name}” is absurdly far from its other values in "
            f"{counted(int(absurd.sum()), 'row')}; its median stands in."
        )
    if not notes:
        return Encoded(name, numbers, None, {}, None)
    if absent.all():
        raise InputError(f"The numbers in “{name}” are too large to compute with. Exclude it.")
    filled = np.where(absent, np.median(numbers[~absent]), numbers)
    flags = {1: f"{name} is missing"} if absent.sum() > 1 else {}
    return Encoded(name, filled, absent, flags, absent, tuple(notes))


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


def _encode_levels(column: Column, text: "pd.Series[str]", y: Vector | None) -> Encoded:
    name, categories = column.name, categorise(text, mask=column.personal)
    levels, notes = categories.levels, []
    if categories.respelled:
        notes.append(
            f"In “{name}”, {counted(categories.respelled, 'spelling')} that differed only in "
            "case or spaces joined the usual one."
        )
    if categories.pooled:
        notes.append(f"In “{name}”, {categories.pooled:,} rare levels are pooled as {POOLED}.")
    if count := int(categories.rows_in(MISSING).sum()):
        notes.append(f"“{name}” is blank in {counted(count, 'row')}, which is a level of its own.")
    baseline = 0 if y is None or len(levels) == 2 else _typical_level(categories, y)
    flags = {code: f"{name} = {level}" for code, level in enumerate(levels) if code != baseline}
    uncertain = categories.rows_in(POOLED, MISSING) if categories.distinct > 1 else None
    return Encoded(name, None, categories.codes, flags, uncertain, tuple(notes))


def _typical_level(categories: Categories, y: Vector) -> int:
    """The middle row's level, with the levels in order of their mean target.

    The lasso shrinks every level towards the baseline. An unusual one would need a weight for each
    of the others, and lose them all.
    """
    counts = categories.counts
    order = np.argsort((np.bincount(categories.codes, y) / counts).round(9), kind="stable")
    return int(order[np.searchsorted(counts[order].cumsum(), len(y) / 2)])
