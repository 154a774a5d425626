"""A known attribute: its levels, which of them state something, and the one to compare with."""

from dataclasses import dataclass

import numpy as np

from fairlasso._arrays import Indices, Mask, Vector
from fairlasso._bounds import LONG_CATEGORY
from fairlasso._words import amount, quoted
from fairlasso.design import (
    MAX_STEPS,
    MISSING,
    Categories,
    Column,
    Design,
    column_numbers,
    every_level,
)
from fairlasso.errors import InputError
from fairlasso.tables import Table


@dataclass(frozen=True, eq=False)
class Attribute:
    name: str
    categories: Categories  # at the design's rows
    table_codes: Indices  # for every row of the table; −1 for a level that the design lacks
    answers: Mask  # for each level: it is no blank and no "prefer not to say"
    reference: int
    notes: tuple[str, ...]
    is_banded: bool = False  # a number, compared in quarters

    @property
    def stated(self) -> Mask:
        """The levels that are compared. Beside a lone answer, as in a tick box, blank means no."""
        return _stated(self.answers)

    @property
    def others(self) -> list[int]:
        """The stated levels but the reference."""
        return [int(code) for code in np.flatnonzero(self.stated) if code != self.reference]


def read_attribute(table: Table, design: Design, name: str, reference: str | None) -> Attribute:
    table.check_calculated(name)
    column = column_named(design, name)
    everywhere, banded = levels_or_bands(table, column, design.rows, MAX_STEPS)
    categories = everywhere.at(design.rows).pool(LONG_CATEGORY)
    if len(categories.levels) < 2:
        raise InputError(
            f"“{name}” cannot be compared: it needs two or more levels, each with a few rows."
        )
    notes = [f"“{name}” has many values, so it is compared in up to four bands."] * banded
    if categories.pooled:
        notes.append(
            f"For the comparison, {categories.pooled:,} rare levels of “{name}” are pooled."
        )
    answers = categories.answers
    if reference is None:
        counts = categories.counts * _stated(answers)
        counts[max(categories.named, 1) :] = 0
        base = int(np.argmax(counts >= counts.max() / 2))
    else:
        base = find_level(categories, name, reference)
        answers[base] = True
    categories = categories.masked() if column.personal else categories
    recoded = np.full(len(everywhere.levels), -1)
    recoded[everywhere.codes[design.rows]] = categories.codes
    return Attribute(name, categories, recoded[everywhere.codes], answers, base, (*notes,), banded)


def column_named(design: Design, name: str) -> Column:
    return next(column for column in design.columns if column.name == name)


def find_level(categories: Categories, name: str, wanted: str) -> int:
    if (code := categories.find(str(wanted))) is None:
        raise InputError(f"“{name}” has no level “{wanted}”. It has {quoted(categories.levels)}.")
    return code


def levels_or_bands(
    table: Table, column: Column, rows: Indices, most_values: int
) -> tuple[Categories, bool]:
    """Every table row's level, and whether amounts had to be cut at the quartiles of `rows`."""
    values = table.values[column.name]
    if (
        column.kind == "category"
        or values.dtype.kind not in "fM"
        or values.nunique() <= most_values
    ):
        return every_level(table, column.name), False
    numbers = column_numbers(table, column)
    cuts = quartile_cuts(numbers[rows])
    bounds = [
        *(f"up to {amount(cut, 4)}" for cut in cuts),
        *(f"above {amount(c, 4)}" for c in cuts[-1:]),
    ]
    levels = [f"band {k + 1} ({bound})" for k, bound in enumerate(bounds)]
    codes = np.where(np.isnan(numbers), len(levels), np.searchsorted(cuts, numbers))
    return Categories(codes, (*levels, MISSING), len(levels), 0, 0), True


def quartile_cuts(numbers: Vector) -> Vector:
    known = numbers[~np.isnan(numbers)]
    if not len(known):
        return np.zeros(1)
    return np.unique(np.quantile(known, [0.25, 0.5, 0.75], method="lower"))


def _stated(answers: Mask) -> Mask:
    return answers if answers.sum() > 1 else np.ones(len(answers), dtype=bool)
