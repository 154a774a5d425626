"""The ways in which the other columns divide the rows into slices."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from fairlasso._arrays import Indices, Vector
from fairlasso._words import figure
from fairlasso.design import MISSING, LevelTerm, NumberTerm
from fairlasso.findings.known._attribute import Attribute, quartile_cuts
from fairlasso.findings.known._study import Study

_MAX_NUMBERS_AS_LEVELS = 6
_FEWEST_STEPS = 12  # with fewer, a quarter is hardly more than a level
_MAX_GLANCE = 50_000


@dataclass(frozen=True, eq=False)
class Cut:
    """One way to divide the rows."""

    column: str
    codes: Indices
    values: Sequence[str]


def cuts(study: Study, attributes: Sequence[Attribute]) -> Iterator[Cut]:
    used = set(study.regression.adjustment.columns)
    for term in (term for term in study.sample.terms if term.column.name in used):
        if isinstance(term, LevelTerm):
            yield Cut(term.column.name, term.categories.codes, term.categories.levels)
            yield from _ranges_of_levels(term)
        else:
            yield from _number_cuts(term)
    for other in (other for other in attributes if other.name not in used):
        yield Cut(other.name, other.table_codes[study.sample.rows], other.categories.levels)


def _ranges_of_levels(term: LevelTerm) -> Iterator[Cut]:
    """A scale that has a level for each value still has a top and a bottom."""
    categories = term.categories
    values = pd.to_numeric(pd.Series(categories.levels), errors="coerce").to_numpy(dtype=float)
    if categories.named > _FEWEST_STEPS and np.isfinite(values[: categories.named]).all():
        numbers = values[categories.codes]
        yield from _number_cuts(NumberTerm(term.column, np.nan_to_num(numbers), np.isnan(numbers)))


def _number_cuts(term: NumberTerm) -> Iterator[Cut]:
    """Each value of a few; else the quarters, and the halves."""
    name, numbers = term.column.name, term.numbers
    known = numbers if term.filled is None else numbers[~term.filled]
    glance = known[:: max(1, len(known) // _MAX_GLANCE)]

    def cut_at(bounds: Vector, values: list[str]) -> Cut:
        codes = np.zeros(len(numbers), dtype=np.intp)
        for bound in bounds:
            codes += numbers > bound
        if term.filled is None:
            return Cut(name, codes, values)
        return Cut(name, np.where(term.filled, len(values), codes), [*values, MISSING])

    few = np.unique(glance[:1_000])
    if (
        len(few) <= _MAX_NUMBERS_AS_LEVELS
        and len(few := np.unique(known)) <= _MAX_NUMBERS_AS_LEVELS
    ):
        yield cut_at(few[:-1], [figure(value) for value in few])
        return
    bounds = quartile_cuts(glance)
    for part in (bounds, bounds[1:2]) if len(bounds) == 3 else (bounds,):
        ends = [figure(bound) for bound in part]
        inner = [f"above {low} and at most {high}" for low, high in pairwise(ends)]
        yield cut_at(part, [f"at most {ends[0]}", *inner, f"above {ends[-1]}"])
