"""Proxy variables: tests of association between the groups and each column."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np
from scipy.special import chdtrc, stdtr
from scipy.stats import fisher_exact

from fairlasso._arrays import Indices, Mask, Vector
from fairlasso._bounds import LARGEST
from fairlasso._privacy import WHOLE_TABLE, Basis, strictest
from fairlasso.design import (
    Categories,
    Column,
    column_numbers,
    every_level,
    labelled,
    unusual,
)
from fairlasso.findings._multiplicity import holm
from fairlasso.findings.hidden._groups import Split
from fairlasso.messages import hidden as messages
from fairlasso.tables import Table

_FEWEST_EXPECTED = 3  # rows of the smaller group with a value, for the χ² test to hold
_LEVELS_TRIED = 20


@dataclass(frozen=True)
class Proxy:
    ALWAYS_SHOWN: ClassVar = ("column", "in_fit", "effect", "p_value", "p_adjusted")

    column: str
    in_fit: bool
    effect: float  # from 0 to 1: the size of the correlation, or Cramér's V for a category
    p_value: float
    p_adjusted: float  # by Holm's method, over all the columns
    detail: str = messages.DETAIL_WITHHELD
    basis: Basis = WHOLE_TABLE  # of the detail


class Association(NamedTuple):
    effect: float
    p_value: float
    detail: str
    basis: Basis


def describing_columns(columns: tuple[Column, ...]) -> list[Column]:
    """All that describe a row, in the fit or not: no identifier, and no copy of the target."""
    return [column for column in columns if column.kind != "left_out"]


def traits(
    table: Table, columns: list[Column], rows: Indices, subjects: Indices | None
) -> Iterator[tuple[Column, Vector | Categories]]:
    """Each column at `rows`, which must be in order; one at a time, to spare memory."""
    selector = slice(None) if len(rows) == len(table) else rows
    for column in columns:
        if column.kind == "category":
            levels = every_level(table, column.name)
            shown = labelled(levels, selector, subjects, are_names=column.personal)
            yield column, shown.at(selector).pool()
        else:
            yield column, column_numbers(table, column)[selector]


def rank_proxies(
    table: Table, columns: list[Column], split: Split, subjects: Indices | None = None
) -> tuple[Proxy, ...]:
    """Strongest first. `subjects` says whom each row of `split` is about."""
    measured = []
    for column, values in traits(table, columns, split.rows, subjects):
        if isinstance(values, Categories):
            association = associate_levels(values, split.higher, subjects)
        else:
            association = _associate_numbers(values, split.higher, subjects)
            if 0.5 < np.isnan(values).mean() < 1:
                association = _or_being_filled_in(association, values, split.higher, subjects)
        if association is not None:
            measured.append((column, association))
    adjusted = holm(np.array([association.p_value for _, association in measured]))
    proxies = []
    for (column, found), p_adjusted in zip(measured, adjusted.tolist(), strict=True):
        proxies.append(
            Proxy(
                column=column.name,
                in_fit=column.role != "left_out",
                effect=found.effect,
                p_value=found.p_value,
                p_adjusted=p_adjusted,
                detail=found.detail,
                basis=found.basis,
            )
        )
    return tuple(sorted(proxies, key=lambda proxy: (-proxy.effect, proxy.p_value)))


def _or_being_filled_in(
    of_values: Association | None, values: Vector, higher: Mask, subjects: Indices | None
) -> Association | None:
    """In a mostly empty column, having a value at all may be what tells the groups apart.

    The clearer of the two associations counts, with its p-value doubled for the two tests.
    """
    codes = np.isnan(values).astype(np.intp)
    presence = Categories(codes, ("filled in", "blank"), distinct=2, respelled=0, pooled=0)
    of_presence = associate_levels(presence, higher, subjects)
    found = [each for each in (of_values, of_presence) if each is not None]
    if not found:
        return None
    clearer = min(found, key=lambda each: each.p_value)
    return clearer._replace(p_value=min(2 * clearer.p_value, 1.0))


def associate_levels(
    categories: Categories, higher: Mask, subjects: Indices | None = None
) -> Association | None:
    total = categories.counts
    share = float(higher.mean())
    if len(total) < 2 or share in (0, 1):
        return None
    high = np.bincount(categories.codes[higher], minlength=len(total))
    detail, basis = _telling_level(categories, higher, high, subjects)
    sparse = total * min(share, 1 - share) < _FEWEST_EXPECTED
    if len(total) > 2 and sparse.any():
        sparse[total.argmax()] = False
        total = np.append(total[~sparse], total[sparse].sum())
        high = np.append(high[~sparse], high[sparse].sum())
    rows = len(higher)
    df = len(total) - 1
    statistic = float(((high - total * share) ** 2 / total).sum() / (share * (1 - share)))
    if df == 1 and total.min() * min(share, 1 - share) < 10:
        p_value = fisher_exact([high, total - high]).pvalue
    else:
        p_value = chdtrc(df, statistic)
    # Every further value adds about 1 to χ² by chance, which would favour long lists of values.
    effect = np.sqrt(max(statistic - (df - 1), 0.0) / rows)
    return Association(float(effect), float(p_value), detail, basis)


def _telling_level(
    categories: Categories, higher: Mask, high: Indices, subjects: Indices | None
) -> tuple[str, Basis]:
    """Name the value that the lower group has too much of. `high` counts the higher group's.

    One that would be withheld gives way to the next.
    """
    low = categories.counts - high
    in_higher = high / high.sum()
    in_lower = low / low.sum()
    for code in np.argsort(in_higher - in_lower, kind="stable")[:_LEVELS_TRIED]:
        rows = categories.codes == code
        basis = strictest(*(Basis.of(each, subjects) for each in (rows, ~rows, higher, ~higher)))
        if not basis.is_private:
            break
    return messages.shares_by_group(categories.levels[code], in_lower[code], in_higher[code]), basis


def _associate_numbers(
    values: Vector, higher: Mask, subjects: Indices | None
) -> Association | None:
    known = np.abs(values) < LARGEST
    if not known.all():
        values = values[known]
        higher = higher[known]
        subjects = None if subjects is None else subjects[known]
    rows = len(values)
    count = int(np.count_nonzero(higher))
    if rows < 4 or count in (0, rows):
        return None
    mean = float(values.mean())
    centred = values - mean
    squares = float(centred @ centred)
    lead = float(centred @ higher)
    if squares <= rows * max(1e-26 * mean**2, 1e-300):
        return None
    explained = min(lead**2 * rows / (count * (rows - count)) / squares, 1 - 1e-15)
    p_value = 2 * stdtr(rows - 2, -np.sqrt((rows - 2) * explained / (1 - explained)))
    digits = 3 + int(np.clip(np.log10(abs(mean) / np.sqrt(squares / rows) + 1e-300), 0, 4))
    in_lower = mean - lead / (rows - count)
    in_higher = mean + lead / count
    detail = messages.means_by_group(in_lower, in_higher, digits)
    basis = strictest(*(Basis.of(each, subjects) for each in (higher, ~higher, unusual(values))))
    return Association(float(np.sqrt(explained)), float(p_value), detail, basis)
