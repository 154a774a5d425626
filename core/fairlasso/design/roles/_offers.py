"""Signs that the target is not yet what should be audited: parts, hours, or two units."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtri

from fairlasso._arrays import Indices, Mask, Vector
from fairlasso._bounds import CLEAR, FEWEST_ROWS, LONG_CATEGORY
from fairlasso._phrases import words_of
from fairlasso.design import _headings as headings
from fairlasso.design._choices import Cause, Column
from fairlasso.design.encoding import MAX_STEPS, MISSING, Categories, every_level, has_more_values
from fairlasso.design.roles._sample import LinearFit, Sample
from fairlasso.solver import MAX_OUTLIER_SHARE
from fairlasso.tables import Table
from fairlasso.tables.values import CURRENCY_CODES

_ABOUT_ONE = 0.25  # how far an elasticity or a ratio may lie from 1
_MAX_TRIED = 5
# Apprentices, a board or smokers' charges can lie several times off the rest. So it takes a wide
# jump to show two units, unless the levels are named like pay periods.
_JUMP = 1.8
_WIDE_JUMP = 8.0
_CURRENCY = re.compile(f"[$€£¥₹₩₽₺]|euros?|{CURRENCY_CODES}", re.IGNORECASE)
_PERIOD = re.compile(r"hour|day|daily|week|fortnight|month|annu|year|stund|woch|monat|jahr", re.I)
# A thirteenth month restates the target, and is still a part to add. A term of its sum is not.
_RESTATING_PARTS = (
    Cause.RESTATES_TARGET,
    Cause.IN_BANDS,
    Cause.AS_A_RANK,
    Cause.AT_RATES,
    Cause.PART_OF_A_PRODUCT,
)


@dataclass(frozen=True)
class MixedUnits:
    column: str | None  # that tells the units apart, if any does
    usual: tuple[str, ...] = ()  # its levels that have the commonest unit


def parts_of_pay(table: Table, columns: Sequence[Column], target: str) -> list[str]:
    """The amounts beside a pay target that are headed like a bonus, and are not in it already."""
    words = words_of(target)
    if not headings.names_pay(words) or {"total", "gesamt", "gross"} & {*words}:
        return []
    parts = []
    for column in columns:
        if not headings.names_a_part_of_pay(words_of(column.name)):
            continue
        is_an_amount = column.kind == "number" or column.cause in _RESTATING_PARTS
        if is_an_amount and not is_about_as_large(
            table.numbers(column.name), table.numbers(target)
        ):
            parts.append(column.name)
    return parts


def is_about_as_large(amounts: Vector, pay: Vector) -> bool:
    """In most rows. It is then the same pay, as of another year, and no part to add."""
    both = (amounts > 0) & (pay > 0)
    is_close = np.abs(amounts[both] / pay[both] - 1) < _ABOUT_ONE
    return bool(2 * is_close.sum() > both.sum())


def proportional_column(
    table: Table, columns: Sequence[Column], rows: Indices, y: Vector, target: str
) -> str | None:
    """The one in proportion to which the target rises, as pay does with hours."""
    predictors = [column for column in columns if column.role != "left_out"]
    is_used = np.bincount(rows, minlength=len(y)) > 0  # a mask is quicker than gathering the rows
    enough = (1 - 10 * MAX_OUTLIER_SHARE) * len(rows)
    not_pay = [c for c in columns if not headings.names_own_pay(words_of(c.name))]
    positive = [column for column in not_pay if _may_divide(table, column, is_used, enough)]
    if not positive:
        return None
    rows = rows[y[rows] > 0]
    if not len(rows):
        return None
    sample = Sample(table, rows, y)
    amounts = {column: _amounts(sample, column) for column in positive}
    logs = {c: pd.Series(np.log(np.where(x > 0, x, np.nan))) for c, x in amounts.items()}
    log_y = pd.Series(np.log(sample.y))
    follows = {c: logs[c].corr(log_y) for c in positive if logs[c].std() > 0 < log_y.std()}
    likely = sorted(follows, key=lambda c: (not _is_time(c, amounts[c]), -follows[c], c.name))
    is_pay = headings.names_pay(words_of(target))
    for column in likely[:_MAX_TRIED]:
        is_time = _is_time(column, amounts[column])
        # A mark may rise in proportion to anything. Only pay is likely to be paid for it.
        if not is_time and not (is_pay and follows[column] >= 0.5):
            break
        part = Sample(table, sample.rows[logs[column].notna()], y)
        others = [each for each in predictors if each is not column]
        if _is_proportional(part, column, others, is_time=is_time):
            return column.name
    return None


def _may_divide(table: Table, column: Column, rows: Mask, enough: float) -> bool:
    """Whether `enough` of these rows have a number above zero, or hours such as 37:30."""
    name = column.name
    if table.values[name].dtype.kind == "f":
        numbers = table.numbers(name)
    elif headings.names_hours(words_of(name)):
        numbers = table.hours(name)
    else:
        return False
    return column.kind != "left_out" and int(np.count_nonzero(rows & (numbers > 0))) > enough


def _amounts(sample: Sample, column: Column) -> Vector:
    if sample.holds_numbers(column.name):
        return sample.amounts(column)
    return sample.table.hours(column.name)[sample.rows]


def _is_time(column: Column, values: Vector) -> bool:
    """By its heading, or by the pile at full time."""
    full_time = np.nanquantile(values, 0.85, method="lower")
    named = headings.names_working_time(words_of(column.name))
    return named or bool(np.mean(values == full_time) > 0.5)


def divides_twice(
    table: Table, controls: list[Column], rows: Indices, divided: Vector, divisor: Vector
) -> bool:
    """Whether the target hardly rose with a divisor, beside the controls, before it was divided."""
    rows = rows[divided[rows] > 0]
    if not len(rows):
        return False
    sample = Sample(table, rows, divided)
    x = np.log(divisor[sample.rows])
    left_y = _unexplained(sample, controls, np.log(sample.y) + x)
    left_x = _unexplained(sample, controls, x)
    information = left_x @ left_x
    if information < 1e-9:
        return False
    elasticity = left_x @ left_y / information
    std_error = np.linalg.norm(left_x * (left_y - elasticity * left_x)) / information
    return bool(elasticity < 0.5 and 1 - elasticity > -ndtri(CLEAR) * std_error)


def hours_of_the_rest(table: Table, rest: Mask, audited: Indices) -> str | None:
    """The column, headed as hours, that is above zero for the `rest` and hardly for the audited."""
    for name in map(str, table.values.columns):
        if rest.any() and headings.names_hours(words_of(name)):
            has_hours = table.hours(name) > 0
            if has_hours[rest].mean() > 0.5 > has_hours[audited].mean():
                return name
    return None


def _unexplained(sample: Sample, columns: list[Column], values: Vector) -> Vector:
    """The residuals of the values on the columns, in the values' own units."""
    length = np.linalg.norm(values - values.mean())
    return LinearFit.of(sample, values, columns).residual * length


def _is_proportional(
    sample: Sample, column: Column, others: list[Column], *, is_time: bool
) -> bool:
    y = np.log(sample.y)
    x = np.log(_amounts(sample, column))
    left_y = _unexplained(sample, others, y)
    left_x = _unexplained(sample, others, x)
    information = left_x @ left_x
    if information < 1e-9:
        return False
    elasticity = left_x @ left_y / information
    noise = np.var(left_y - elasticity * left_x)
    if abs(elasticity - 1) > _ABOUT_ONE:
        return False
    # Net pay is in proportion too, but divided by it, pay owes nothing to the other columns.
    still_explained = np.var((y - left_y) - (x - left_x)) > np.var(y - left_y) / 4
    recurs = len(pd.unique(x)) < len(x) / 2  # as hours do, and amounts of money do not
    return is_time or bool(recurs and still_explained and noise < left_y.var() / 2)


def may_be_codes(table: Table, name: str, rows: Indices, *, is_likely: bool) -> bool:
    """Whether a target's few whole numbers may stand for outcomes or classes, and be no amounts.

    Unless it `is_likely`, it takes a sign: a rating has no rare value between two common ones.
    """
    values = table.numbers(name)[rows]
    words = words_of(name)
    if has_more_values(values, MAX_STEPS) or headings.names_a_scale(words):
        return False
    steps, counts = np.unique(values, return_counts=True)
    if (steps != steps.round()).any() or len(steps) > len(values) / FEWEST_ROWS:
        return False
    if is_likely or headings.names_a_status(words):
        return True
    from_below = np.maximum.accumulate(counts)
    from_above = np.maximum.accumulate(counts[::-1])[::-1]
    around = np.minimum(from_below, from_above)
    is_rare = (2 * counts < around) & (around - counts > 3 * np.sqrt(around + counts))
    return bool(is_rare.any())


def mixed_units(
    table: Table, columns: Sequence[Column], rows: Indices, y: Vector
) -> MixedUnits | None:
    """Whether the target mixes currencies or pay periods."""
    if (y[rows] > 0).sum() < 2 * FEWEST_ROWS:
        return None
    rows = rows[y[rows] > 0]
    logs = np.log(y[rows])
    found = []
    for column in columns:
        if column.kind != "category" or column.personal:
            continue
        categories = every_level(table, column.name)
        if len(categories.levels) > LONG_CATEGORY:
            continue
        categories = categories.at(rows)
        is_usual = _commonest_unit(categories, logs)
        if is_usual is not None:
            levels = [categories.levels[k] for k in np.flatnonzero(is_usual)]
            usual = tuple("" if level == MISSING else level for level in levels)
            found.append((len(categories.levels), column.name, usual))
    if found:  # where a country and a currency both tell, the one with fewer levels is the cause
        _, name, usual = min(found)
        return MixedUnits(name, usual)
    ordered = np.sort(logs)
    few = max(FEWEST_ROWS, int(MAX_OUTLIER_SHARE * len(ordered)))
    steps = np.diff(ordered)[few - 1 : len(ordered) - few]
    cut = few + int(steps.argmax())
    apart = np.median(ordered[cut:]) - np.median(ordered[:cut])
    # Counts such as 1 and 2 leave a void too, so the sets must be far apart and hold many values.
    is_mixed = steps.max() >= np.log(_JUMP) and apart >= np.log(_WIDE_JUMP)
    return MixedUnits(None) if is_mixed and ordered[0] < ordered[cut - 1] else None


def _commonest_unit(categories: Categories, logs: Vector) -> Mask | None:
    """Which levels have it. None unless they stand for several units."""
    counts = categories.counts
    codes = categories.codes
    is_currency = np.array([bool(_CURRENCY.fullmatch(level)) for level in categories.levels])
    if is_currency.sum() > 1 and counts[is_currency].sum() > len(codes) / 2:
        commonest = np.where(is_currency, counts, 0).argmax()
        return np.asarray(np.arange(len(counts)) == commonest)
    are_periods = sum(bool(_PERIOD.search(level)) for level in categories.levels) > 1
    jump = np.log(_JUMP if are_periods else _WIDE_JUMP)
    if np.ptp(logs) < jump:
        return None
    medians = pd.Series(logs).groupby(codes).median()[counts >= FEWEST_ROWS].sort_values()
    units = np.zeros(len(counts), dtype=np.intp)
    for k in np.flatnonzero(np.diff(medians) > jump):
        lower = medians.index[: k + 1]
        upper = medians.index[k + 1 :]
        below = logs[np.isin(codes, lower)]
        above = logs[np.isin(codes, upper)]
        if np.quantile(below, 0.9) < np.quantile(above, 0.1):
            units[upper] += 1
    if not units.any():
        return None
    commonest = np.bincount(units, counts).argmax()
    return np.asarray((units == commonest) & (counts >= FEWEST_ROWS))
