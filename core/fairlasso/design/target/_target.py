"""What is audited: the target with its parts, divisor and truth, its rows, and its scale."""

from dataclasses import dataclass, field
from typing import Self

import numpy as np
import pandas as pd

from fairlasso._arrays import Indices, Mask, Vector
from fairlasso._bounds import FEWEST_PEOPLE, LARGEST, MAX_EXPONENT
from fairlasso._words import counted, quoted, row_list
from fairlasso.design._headings import names_a_logarithm, words_of
from fairlasso.design.encoding import MISSING, every_level, stand_ins
from fairlasso.design.target._outcome import Outcome, has_two_outcomes, read_outcome, read_truth
from fairlasso.errors import InputError
from fairlasso.settings import Settings
from fairlasso.solver import MAX_OUTLIER_SHARE, beyond_fences
from fairlasso.tables import Table

_ABSURD_REACH = 10.0
_FULL_TIME = 100
# Why a row is left out, as the export says it.
OUTSIDE, NO_TARGET, NO_DIVISOR, NO_TRUTH = "outside where", "no target", "no divisor", "no truth"
ZERO, ABSURD, UNKNOWN = "zero target", "absurd target", "unknown value"
NO_NUMBERS = (
    "This table has no numeric column. If it should, check the separator, the decimal mark "
    "and the header row."
)


@dataclass(frozen=True, eq=False)
class Target:
    """Each array has an entry for every row of the table."""

    values: Vector  # what is audited; NaN where a row has none
    absurd: Mask
    own: Vector  # the target's column as it stands
    divisor: Vector | None = None  # the change in that column for one more unit of `values`
    left_out: dict[str, Mask] = field(default_factory=dict)  # by reason; a row has one at most
    notes: tuple[str, ...] = ()
    is_share: bool = False  # whether `per` is a share of full time
    has_percentages: bool = True  # a share of a z-score, an error or a logarithm means nothing
    outcome: Outcome | None = None  # for a yes/no target
    truth: Outcome | None = None  # and what it predicts
    errors: Vector | None = None  # for an amount with a truth: the prediction less the truth

    @property
    def usable(self) -> Vector:
        return np.where(self.absurd, np.nan, self.values)

    def in_file_terms(self, rows: Indices, values: Vector) -> Vector:
        """The target's column, if the audited values of these rows were `values`."""
        if self.divisor is None:
            return values
        return self.own[rows] + (values - self.values[rows]) * self.divisor[rows]


@dataclass(frozen=True)
class Scale:
    """fitted = (value, or its logarithm, − centre) / spread.

    On a log scale a gap is a ratio. In units, it is the gap around the geometric mean.
    """

    log: bool
    centre: float
    spread: float

    @classmethod
    def of(cls, values: Vector, *, log: bool, standardize: bool) -> Self:
        values = np.log(values) if log else values
        return cls(log, float(values.mean()), float(values.std()) if standardize else 1.0)

    def to_fitted(self, values: Vector) -> Vector:
        return ((np.log(values) if self.log else values) - self.centre) / self.spread

    def to_units(self, fitted: Vector) -> Vector:
        values = self.centre + self.spread * fitted
        return np.exp(values) if self.log else values

    def gap_to_units(self, gap: float) -> float:
        gap *= self.spread
        return (
            float(2 * np.exp(self.centre) * np.sinh(min(gap / 2, MAX_EXPONENT)))
            if self.log
            else gap
        )

    def gap_to_fitted(self, gap: float) -> float:
        if self.log:
            gap = float(2 * np.arcsinh(gap / 2 / np.exp(self.centre)))
        return gap / self.spread

    def gap_to_percent(self, gap: float) -> float | None:
        """How far the higher group lies above the lower, on a log scale."""
        return 100 * float(np.expm1(min(gap * self.spread, MAX_EXPONENT))) if self.log else None

    def shift(self, values: Vector, by: Vector) -> Vector:
        """Move values, which are in units, by amounts as fitted. Kept for release feabc1a."""
        by = by * self.spread
        return values * np.exp(np.minimum(by, MAX_EXPONENT)) if self.log else values + by


def read_target(table: Table, settings: Settings) -> Target:
    """`settings` must spell the columns as the table does."""
    name, rows = settings.target, _Rows(len(table))
    for column in (name, *settings.in_target):
        table.check_calculated(column)
    rows.leave_out(OUTSIDE, ~_chosen_rows(table, settings))
    if settings.positive is not None or has_two_outcomes(table, name, rows.kept):
        return _yes_or_no(table, settings, rows)
    if settings.adverse:
        raise InputError(f"adverse is for a yes/no target, and “{name}” is an amount.")
    own = _amounts(table, name, "The target")
    rows.leave_out(NO_TARGET, np.isnan(own), f"for having no “{name}”")
    values, divisor, errors, is_share = own, None, None, False
    if settings.plus or settings.per or settings.truth:
        values = own + sum(_part(table, part, rows) for part in settings.plus)
        divisor = np.ones(len(table))
    if settings.per is not None:
        divisor, is_share = _divisor(table, settings.per, rows)
        values = values / divisor
    if settings.truth is not None and divisor is not None:
        truth = _amounts(table, settings.truth, "The truth")
        rows.leave_out(NO_TRUTH, np.isnan(truth), f"for having no “{settings.truth}”")
        errors = values - truth / divisor
        if settings.log:  # the error is then a ratio
            positive = np.where(truth > 0, truth, np.inf)
            values, divisor = values * divisor / positive, positive
        else:
            values = errors
    if settings.log or "zeros" in settings.set_aside:
        _leave_out_zeros(values, rows, settings)
    values = values if rows.kept.all() else np.where(rows.kept, values, np.nan)
    absurd = _absurd(values, settings)
    rows.leave_out(ABSURD, absurd, f"for a “{name}” absurdly far from the rest")
    is_error = settings.truth is not None and not settings.log  # a ratio has percentages
    signed = is_error or np.mean(values[rows.kept] < 0) > MAX_OUTLIER_SHARE
    has_percentages = not signed and not names_a_logarithm(words_of(name))
    return Target(
        *(values, absurd, own, divisor, rows.reasons, (*rows.notes,), is_share, has_percentages),
        errors=errors,
    )


class _Rows:
    """The rows that are still in the audit, and why each of the others is not."""

    def __init__(self, count: int) -> None:
        self.kept: Mask = np.ones(count, dtype=bool)
        self.reasons: dict[str, Mask] = {}
        self.notes: list[str] = []

    def leave_out(self, reason: str, rows: Mask, why: str | None = None) -> None:
        if (rows := rows & self.kept).any():
            self.kept, self.reasons[reason] = (
                self.kept & ~rows,
                rows | self.reasons.get(reason, False),
            )
            if why is not None:
                self.notes.append(f"Left out of the fit, {why}: {row_list(np.flatnonzero(rows))}.")


def _chosen_rows(table: Table, settings: Settings) -> Mask:
    chosen = np.ones(len(table), dtype=bool)
    for name, wanted in settings.where.items():
        categories = every_level(table, name)
        codes = [categories.find(value or MISSING) for value in wanted]
        if absent := [value for value, code in zip(wanted, codes, strict=True) if code is None]:
            raise InputError(
                f"“{name}” has no value {quoted(absent)}. It has {quoted(categories.levels)}."
            )
        chosen &= np.isin(categories.codes, np.array(codes, dtype=np.intp))
    if settings.where and chosen.sum() < FEWEST_PEOPLE:
        raise InputError(
            f"The choice of rows by {quoted(settings.where)} (where) keeps only "
            f"{counted(int(chosen.sum()), 'row')}. A fit needs at least {FEWEST_PEOPLE} rows, and "
            "a verdict a few dozen. Keep more values."
        )
    return chosen


def _yes_or_no(table: Table, settings: Settings, rows: _Rows) -> Target:
    name = settings.target
    outcome = read_outcome(table, name, settings.positive, rows.kept)
    needs_an_amount = {
        "a log scale": settings.log,
        "γ": settings.gamma,
        "a repair (debias_by)": settings.debias_by,
        "parts (plus)": settings.plus,
        "a divisor (per)": settings.per,
    }
    if given := [choice for choice, value in needs_an_amount.items() if value]:
        raise InputError(f"“{name}” is a yes or a no, so it cannot have {given[0]}.")
    rows.leave_out(NO_TARGET, np.isnan(outcome.values), f"for having no “{name}”")
    values = np.where(rows.kept, outcome.values, np.nan)
    _check_enough(values, name)
    truth, notes = None, [*outcome.notes, *rows.notes]
    if settings.truth is not None:
        truth = read_truth(table, settings.truth, outcome, rows.kept)
        notes += truth.notes
        if count := int(np.isnan(truth.values[rows.kept]).sum()):
            notes.append(
                f"The error rates skip {counted(count, 'row')} with no “{settings.truth}”. If the "
                "truth is known only for those who were accepted, they describe those alone."
            )
    nobody = np.zeros(len(table), dtype=bool)
    return Target(
        values, nobody, values, None, rows.reasons, (*notes,), outcome=outcome, truth=truth
    )


def is_amount(table: Table, name: str) -> bool:
    """Whether a column would be audited as an amount, and not as a decision."""
    return not has_two_outcomes(table, name) and _holds_amounts(table, name)


def _holds_amounts(table: Table, name: str) -> bool:
    column = table.values[name]
    if column.dtype.kind in "fM":
        return column.dtype.kind == "f"
    return bool(np.isfinite(table.numbers(name)).sum() > column.count() / 2)


def _amounts(table: Table, name: str, use: str) -> Vector:
    if _holds_amounts(table, name):
        return table.numbers(name)
    column = table.values[name]
    content = "dates" if column.dtype.kind == "M" else "text" if column.count() else "nothing"
    numbers = [str(other) for other, dtype in table.values.dtypes.items() if dtype.kind == "f"]
    remedy = f"Columns with numbers: {quoted(numbers)}." if numbers else NO_NUMBERS
    if use == "The target" and content == "text":
        remedy = f"To audit a decision, name the value to count with positive. {remedy}"
    raise InputError(f"{use} “{name}” holds {content}, where an amount is needed. {remedy}")


def _part(table: Table, name: str, rows: _Rows) -> Vector:
    values = _amounts(table, name, "The part")
    rows.leave_out(UNKNOWN, _unknown(values), f"for a “{name}” that stands for unknown")
    return np.nan_to_num(values)


def _unknown(values: Vector) -> Mask:
    """In an amount, zero is a value."""
    return stand_ins(np.where(values == 0, np.nan, values))


def _divisor(table: Table, name: str, rows: _Rows) -> tuple[Vector, bool]:
    """Percentages become fractions, so that the result is an amount at full time."""
    values = _amounts(table, name, "The divisor")
    rows.leave_out(NO_DIVISOR, ~(values > 0), f"for a “{name}” that is blank or not above zero")
    rows.leave_out(UNKNOWN, _unknown(values), f"for a “{name}” that stands for unknown")
    values = np.where(rows.kept, values, np.nan)
    if not rows.kept.any():
        raise InputError(f"The divisor “{name}” is not above zero in any row that has a target.")
    usual, top = pd.Series(values).mode().max(), np.nanmax(values)
    if _FULL_TIME in (usual, top) and top < 1.5 * _FULL_TIME and np.nanmedian(values) >= 50:
        return values / _FULL_TIME, True
    return values, bool(top < 1.5)


def _leave_out_zeros(values: Vector, rows: _Rows, settings: Settings) -> None:
    name, negative = settings.target, int((values[rows.kept] < 0).sum())
    if settings.log and negative > max(2, MAX_OUTLIER_SHARE * rows.kept.sum()):
        raise InputError(
            f"A log scale needs a positive target, but “{name}” is negative in "
            f"{counted(negative, 'row')}. Use the plain scale."
        )
    cause = ", which has no logarithm" * settings.log
    rows.leave_out(ZERO, values <= 0, f"for a “{name}” of zero{' or less' * bool(negative)}{cause}")


def _absurd(values: Vector, settings: Settings) -> Mask:
    absurd = np.abs(values) > LARGEST
    known = np.isfinite(values) & ~absurd
    if "absurd" in settings.set_aside:
        absurd |= _unknown(values)
        known &= ~absurd
        absurd[known] = beyond_fences(values[known], _ABSURD_REACH)
    _check_enough(np.where(absurd, np.nan, values), settings.target)
    return absurd


def _check_enough(values: Vector, name: str) -> None:
    values = values[~np.isnan(values)]
    if len(values) < FEWEST_PEOPLE:
        raise InputError(
            f"“{name}” has a usable value in only {counted(len(values), 'row')}. "
            f"A fit needs at least {FEWEST_PEOPLE} rows, and a verdict a few dozen."
        )
    if np.ptp(values) < 1 / LARGEST:
        raise InputError(f"The target “{name}” is constant, so there is nothing to explain.")
