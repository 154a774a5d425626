"""Separation: a column from which a yes/no target can be read off, in all rows or in a part."""

from enum import Enum, auto

import numpy as np

from fairlasso._arrays import Indices, Mask, Vector
from fairlasso._bounds import SLIPS
from fairlasso._phrases import words_of
from fairlasso.design import _headings as headings
from fairlasso.design._choices import Column
from fairlasso.design.encoding import misses, settles
from fairlasso.design.roles._sample import Sample

_USUAL = 0.25  # of the rows
_EXPECTED_EXCEPTIONS = 15  # that so many are missing is not chance, even among a hundred columns


class Separation(Enum):
    COPY = auto()  # the column is the outcome in other words
    COMPLETE = auto()  # its value, a threshold or its being filled in gives every row's outcome
    QUASI_COMPLETE = auto()  # its blanks or a usual value give the outcome of those rows


def separation(sample: Sample, column: Column) -> Separation | None:
    """How far this column separates the yeses from the noes, if at all."""
    outcome = sample.y.astype(np.intp)
    blank = sample.blank(column)
    codes = blank.astype(np.intp)
    if column.kind == "category":
        codes = sample.codes(column)
    elif not blank.any() and _has_a_threshold(sample.amounts(column), outcome):
        codes = outcome
    if settles(codes, outcome):
        is_score = column.kind != "category" and sample.codes(column).max() > 1
        return Separation.COMPLETE if is_score or misses(codes, outcome) else Separation.COPY
    usual = _at_usual_values(sample, column)
    parts = [blank, ~blank, *(~rows for rows in usual)]
    is_separated = any(_has_one_outcome(sample.y, rows) for rows in parts) or any(
        _has_one_outcome(sample.y, rows) and not _ends_a_trend(sample, column, rows)
        for rows in usual
    )
    return Separation.QUASI_COMPLETE if is_separated else None


def _has_a_threshold(values: Vector, outcome: Indices) -> bool:
    """Whether every yes lies on one side of some value, and every no on the other."""
    no = values[outcome == 0]
    yes = values[outcome == 1]
    if not len(no) or not len(yes):
        return False
    return bool(no.max() < yes.min() or yes.max() < no.min())


def _at_usual_values(sample: Sample, column: Column) -> list[Mask]:
    codes = sample.codes(column)
    sizes = np.bincount(codes)
    # Among several jobs or sites, a small one that hired nobody is no sign.
    is_job = headings.names_a_job(words_of(column.name))
    least_share = 0.5 if is_job else _USUAL
    is_usual = sizes > least_share * len(codes)
    if column.kind != "category" and not is_job:
        is_usual[sizes.argmax()] = True
    return [codes == code for code in np.flatnonzero(is_usual)]


def _ends_a_trend(sample: Sample, column: Column, rows: Mask) -> bool:
    """Whether as many rows again, of the nearest values, share the outcome of these.

    Nobody defaults on a balance of 0, but nor does anyone on a small one: that is a fair cause.
    """
    if column.kind == "category":
        return False
    values = sample.amounts(column)
    distance = np.abs(values - values[rows][0])
    others = np.sort(distance[distance > 0])
    if len(others) <= rows.sum():
        return False
    reach = others[rows.sum() - 1]
    # A placeholder, such as a score of 0 for no interview, lies further off than they spread.
    is_adjacent = bool(others[0] <= reach - others[0])
    return is_adjacent and _has_one_outcome(sample.y, distance <= reach)


def _has_one_outcome(outcome: Vector, rows: Mask) -> bool:
    for is_exception in (outcome == 0, outcome == 1):
        expected = is_exception.mean() * rows.sum()
        if expected >= _EXPECTED_EXCEPTIONS and is_exception[rows].sum() <= SLIPS * expected:
            return True
    return False
