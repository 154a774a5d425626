"""Aliases: columns that restate a known attribute or a probability, and would take its gap."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fairlasso._arrays import Indices, Mask, Matrix, Vector, evenly_spaced
from fairlasso._bounds import FEWEST_ROWS, LARGE_LEVEL, MOST_COLUMNS
from fairlasso._phrases import words_of
from fairlasso.design import _headings as headings
from fairlasso.design._choices import Column
from fairlasso.design.encoding import (
    every_level,
    misses,
    settles,
    tell_sex,
    unusual,
    within_share,
)
from fairlasso.design.roles._formulas import terms_of_a_sum
from fairlasso.design.roles._leaks import SAME
from fairlasso.design.roles._sample import Sample, unit_length
from fairlasso.messages import columns as messages

_ROUNDING = 1 - SAME**2  # the share of variance that such a column leaves unexplained
_MAX_LEVELS = 100  # an attribute with more tells people apart, and so settles all else about them
_ROWS_PER_LEVEL = 10  # thinner levels settle a column by chance
_ROUNDED = 0.15  # in deviations: what probabilities rounded to a decimal or two miss 1 by


def attribute_aliases(sample: Sample, columns: list[Column], attribute: Column) -> dict[str, str]:
    """The reason to leave out each of `columns` that says what the attribute says.

    A job that one sex holds is none of them, as long as that sex holds other jobs too.
    """
    known = ~sample.blank(attribute)
    if known.sum() < 2 * FEWEST_ROWS:
        return {}
    numbers = [column for column in columns if sample.holds_numbers(column.name)]
    X = sample.numbers([column.name for column in numbers])[known]
    aliases = {}
    if sample.holds_numbers(attribute.name):
        for copy in _copies(X, sample.amounts(attribute)[known]):
            aliases[numbers[copy].name] = messages.RESTATES_ATTRIBUTE
    groups = pd.factorize(sample.codes(attribute)[known])[0]
    if not 0 < groups.max() < min(_MAX_LEVELS, max(2, len(groups) / _ROWS_PER_LEVEL)):
        return aliases
    X[np.isnan(X)] = 0.0
    contrast = _between_share(groups, X)
    suspicion = np.maximum(contrast, _between_share(groups, X == 0))
    suspects = np.argsort(-suspicion, kind="stable")[:MOST_COLUMNS].tolist()
    texts = [c for c in columns if c.kind == "category" and not sample.holds_numbers(c.name)]
    place = {numbers[j].name: j for j in suspects}
    for column in (*texts, *(numbers[j] for j in suspects)):
        j = place.get(column.name)
        words = words_of(column.name)
        if _tells_sex(sample, column, attribute):
            aliases[column.name] = messages.RESTATES_ATTRIBUTE
        elif headings.names_a_job(words) and not headings.mentions_sex(words):
            continue  # if the jobs part the sexes wholly, it is true that no gap can be measured
        elif _follows(sample, column, groups, known):
            aliases[column.name] = messages.RESTATES_ATTRIBUTE
        elif _is_crossing(sample, column, columns, groups, known) or (
            j is not None and _is_product(X, j, groups, contrast)
        ):
            aliases[column.name] = messages.COMBINES_ATTRIBUTE
    return aliases


def finer_codes(sample: Sample, columns: list[Column], attribute: Column) -> list[Column]:
    """Those whose every level lies in one of the attribute's, so that they leave no gap to measure.

    Jobs that part the sexes wholly are none: it is true that no gap can be measured then.
    """
    known = ~sample.blank(attribute)
    groups = pd.factorize(sample.codes(attribute)[known])[0]
    numbers = sample.possible_codes([column for column in columns if column.kind == "number"])
    if not known.any():
        return []
    categories = [column for column in columns if column.kind == "category"]
    finer = []
    for column in (*numbers, *categories):
        is_nested = settles(sample.codes(column)[known], groups)
        if is_nested and not headings.names_a_job(words_of(column.name)):
            finer.append(column)
    return finer


def probability_aliases(
    sample: Sample, columns: list[Column], probability: Column
) -> dict[str, str]:
    """The reason to leave out each of `columns` that leaves the probability nothing to vary by."""
    p = sample.amounts(probability)
    known = np.isfinite(p)
    p = p[known]
    if len(p) < 2 * FEWEST_ROWS or np.ptp(p) == 0:
        return {}
    names = [c.name for c in columns if c.kind == "number" and sample.holds_numbers(c.name)]
    X = sample.numbers(names)[known]
    copies = _copies(X, p)
    rest = np.setdiff1d(np.arange(len(names)), copies)
    certainty = 1 if p.max() <= 1 else 100
    other_groups = rest[terms_of_a_sum(X[:, rest], certainty - p, _ROUNDED)]
    aliases = {names[j]: messages.RESTATES_PROBABILITY for j in (*copies, *other_groups)}
    for column in columns:
        if column.kind == "category":
            codes = sample.codes(column)[known]
            # A level of one row fixes anything.
            repeats = len(codes) - len(np.unique(codes))
            if repeats >= 2 * FEWEST_ROWS and within_share(codes, p) < _ROUNDING:
                aliases[column.name] = messages.FIXES_PROBABILITY
    return aliases


def _copies(X: Matrix, values: Vector) -> list[int]:
    """The columns that are `values` on another scale."""
    complete = np.flatnonzero(np.isfinite(X).all(axis=0))
    return [*complete[np.abs(unit_length(values) @ unit_length(X[:, complete])) > SAME].tolist()]


def _between_share(groups: Indices, X: Matrix | Mask) -> Vector:
    """The share of each column's variance that lies between the groups."""
    members = groups == np.arange(groups.max() + 1)[:, None]
    sums = members @ unit_length(np.asarray(X, dtype=float))
    return np.asarray((1 / members.sum(axis=1)) @ sums**2)


def _tells_sex(sample: Sample, column: Column, attribute: Column) -> bool:
    """Whether most cells are words such as Mr and Mrs, and the attribute agrees with them."""
    if sample.holds_numbers(column.name):
        return False
    categories = every_level(sample.table, column.name)
    if categories.distinct > _MAX_LEVELS:
        return False
    filled = ~sample.blank(column) & ~sample.blank(attribute)
    telling = filled & np.array(tell_sex(categories.levels))[categories.codes[sample.rows]]
    return bool(telling.sum() > filled.sum() / 2) and settles(
        sample.codes(column)[telling], sample.codes(attribute)[telling]
    )


def _follows(sample: Sample, column: Column, groups: Indices, known: Mask) -> bool:
    """Whether the attribute settles the column's value, or whether it has one."""
    codes = sample.codes(column)[known]
    filled = ~sample.blank(column)[known]
    present = filled
    if sample.holds_numbers(column.name):
        present = filled & (sample.amounts(column)[known] != 0)
    if settles(groups, present.astype(np.intp)):
        return True
    return bool(filled.any()) and settles(groups[filled], codes[filled])


def _is_crossing(
    sample: Sample, column: Column, columns: list[Column], groups: Indices, known: Mask
) -> bool:
    """Whether the attribute and another column's levels settle it, where neither does alone."""
    codes = sample.codes(column)[known]
    most = len(groups) / _ROWS_PER_LEVEL
    if codes.max() >= most:
        return False
    # Either one group has a single value, as in female × later, or no two groups share any.
    width = codes.max() + 1
    values = np.bincount(pd.unique(groups * width + codes) // width)
    single = ((values == 1) & (np.bincount(groups) >= FEWEST_ROWS)).any()
    if not single and not settles(codes, groups):
        return False
    for other in _factors(sample, column, columns, known):
        if other.max() >= most or misses(other, codes) < FEWEST_ROWS:
            continue
        pairs = other * (groups.max() + 1) + groups
        if misses(pairs, codes) == 0:
            return True
    return False


def _factors(
    sample: Sample, column: Column, columns: list[Column], known: Mask
) -> Iterator[Indices]:
    categories = [other for other in columns if other.kind == "category"]
    numbers = [other for other in columns if other.kind == "number"]
    for other in (*categories, *numbers[:_MAX_LEVELS]):
        if other is not column:
            yield sample.codes(other)[known]


def _is_product(X: Matrix, j: int, groups: Indices, contrast: Vector) -> bool:
    """Whether column j is a line in another column within each group, but not the same line.

    Then the other is a line in it too. The product is the one that differs more by group.
    """
    x = X[:, j]
    if np.count_nonzero(unusual(x)) < 2 * FEWEST_ROWS:
        return False
    # Any group in which it varies shows which columns could be its factor.
    means = np.bincount(groups, x) / np.bincount(groups)
    spread = np.bincount(groups, (x - means[groups]) ** 2)
    rows = np.flatnonzero(groups == spread.argmax())
    glance = rows[np.argsort(x[rows])][evenly_spaced(len(rows), LARGE_LEVEL)]
    for other in _copies(X[glance], x[glance]):
        if contrast[other] >= contrast[j]:
            continue
        members = (groups == k for k in range(len(spread)))
        apart = sum(_residual_squares(x[each], X[each, other]) for each in members)
        together = _residual_squares(x, X[:, other])
        if apart < _ROUNDING * together:
            return together > _ROUNDING * len(x) * float(x.var())
    return False


def _residual_squares(y: Vector, x: Vector) -> float:
    """The sum of squares around the line."""
    return float(len(y) * y.var() * (1 - (unit_length(y) @ unit_length(x)) ** 2))
