"""What is audited: an amount, a yes or a no, or a prediction; and the scale of its fit."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from fairlasso._arrays import Indices, Mask, Vector
from fairlasso._bounds import FEWEST_ROWS, LARGEST, MAX_EXPONENT
from fairlasso._phrases import words_of
from fairlasso._words import counted, exact
from fairlasso.design._headings import names_a_logarithm
from fairlasso.design.encoding import sentinels
from fairlasso.design.target._amounts import (
    read_part,
    read_target_amounts,
    read_true_amounts,
    unknown_amounts,
)
from fairlasso.design.target._counts import leave_out_uncounted_rows
from fairlasso.design.target._kind import kind_of
from fairlasso.design.target._outcome import Outcome, has_two_outcomes, read_outcome
from fairlasso.design.target._rows import (
    ABSURD,
    NO_TARGET,
    NO_TRUTH,
    UNKNOWN,
    ZERO,
    Rows,
    is_true_of_its_group,
)
from fairlasso.design.target._truth import read_truth, read_truth_of_score
from fairlasso.design.target._working_time import WorkingTime, read_working_time
from fairlasso.errors import InputError
from fairlasso.messages import target as messages
from fairlasso.settings import MEDIAN, Kind, Settings, check_kind
from fairlasso.solver import MAX_OUTLIER_SHARE, beyond_fences, fences
from fairlasso.tables import Table

_ABSURD_REACH = 10.0


@dataclass(frozen=True, eq=False)
class Target:
    """What is audited. Each array has an entry for every row of the table."""

    kind: Kind
    values: Vector  # what is audited; NaN where a row has none
    absurd: Mask
    own: Vector  # the target's column as it stands
    divisor: Vector | None = None  # the change in that column for one more unit of `values`
    left_out: dict[str, Mask] = field(default_factory=dict)  # by reason; a row has one at most
    notes: tuple[str, ...] = ()
    working_time: WorkingTime | None = None
    has_percentages: bool = True  # a share of a z-score, an error or a logarithm means nothing
    outcome: Outcome | None = None  # whose rate is audited; for a score, its truth
    truth: Outcome | None = None  # the yes or no that is predicted
    errors: Vector | None = None  # for an amount with a truth: the prediction less the truth
    number: Vector | None = None  # behind a yes or a no: what a threshold cuts, or a score
    parts: Vector | None = None  # the sum of the `plus` columns, before any division

    @property
    def score(self) -> Vector | None:
        """The number, if it predicts a yes/no truth."""
        return self.number if self.kind.has_score else None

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
        if self.log:
            values = np.log(values)
        return (values - self.centre) / self.spread

    def to_units(self, fitted: Vector) -> Vector:
        values = self.centre + self.spread * fitted
        return np.exp(values) if self.log else values

    def gap_to_units(self, gap: float) -> float:
        gap *= self.spread
        if not self.log:
            return gap
        return float(2 * np.exp(self.centre) * np.sinh(min(gap / 2, MAX_EXPONENT)))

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
    """What is audited. `table` has a row for each person, and `settings` use its spelling."""
    for column in (settings.target, *settings.in_target):
        table.check_calculated(column)
    rows = Rows(table, settings)
    leave_out_uncounted_rows(table, settings, rows)
    kind = kind_of(table, settings, rows.kept)
    check_kind(settings, kind)
    match kind:
        case Kind.AMOUNT | Kind.PREDICTED_AMOUNT:
            return _amount(kind, table, settings, rows)
        case Kind.DECISION | Kind.PREDICTED_DECISION:
            return _yes_or_no(kind, table, settings, rows)
        case Kind.PASS_MARK | Kind.SCORE_WITH_PASS_MARK:
            return _pass_mark(kind, table, settings, rows)
        case Kind.SCORE:
            return _score(table, settings, rows)


def _with_parts_and_divisor(kind: Kind, table: Table, settings: Settings, rows: Rows) -> Target:
    """The target as an amount, in every row that has one."""
    name = settings.target
    own = read_target_amounts(table, name)
    rows.leave_out(NO_TARGET, np.isnan(own), messages.for_a_blank(name))
    target = Target(kind, values=own, absurd=np.zeros(len(table), dtype=bool), own=own)
    is_changed = bool(settings.plus or settings.is_divided or settings.truth)
    if (is_changed or settings.log) and "absurd" in settings.set_aside:
        # Once it is added to or divided, a −9 is no longer known for what it is.
        unknown = unknown_amounts(np.where(rows.kept, own, np.nan))
        rows.leave_out(ABSURD, unknown, messages.for_a_placeholder(name))
    if not is_changed:
        return target
    target = replace(target, divisor=np.ones(len(table)))
    if settings.plus:
        parts = np.sum([read_part(table, part, rows) for part in settings.plus], axis=0)
        target = replace(target, values=own + parts, parts=parts)
    if settings.is_divided:
        time = read_working_time(table, settings, rows)
        values = target.values / time.product
        target = replace(target, values=values, divisor=time.product, working_time=time)
    return target


def _amount(kind: Kind, table: Table, settings: Settings, rows: Rows) -> Target:
    name = settings.target
    target = _with_parts_and_divisor(kind, table, settings, rows)
    values = target.values
    divisor = target.divisor
    errors = None
    if settings.truth is not None and divisor is not None:
        truth = read_true_amounts(table, settings.truth)
        rows.leave_out(NO_TRUTH, np.isnan(truth), messages.for_a_blank(settings.truth))
        errors = values - truth / divisor
        if settings.log:  # the error is then a ratio
            why = messages.for_a_zero(settings.truth, or_less=True, log=True)
            rows.leave_out(ZERO, truth <= 0, why)
            positive = np.where(truth > 0, truth, np.inf)
            values = values * divisor / positive
            divisor = positive
        else:
            values = errors
    if settings.log or "zeros" in settings.set_aside:
        _leave_out_zeros(values, rows, settings)
    values = values if rows.kept.all() else np.where(rows.kept, values, np.nan)
    absurd = _absurd(values, table, settings)
    if errors is None:
        rows.leave_out(ABSURD, absurd, messages.for_an_extreme_value(name))
    else:
        rows.leave_out(ABSURD, absurd, messages.for_an_extreme_error(name))
    is_error = settings.truth is not None and not settings.log  # a ratio has percentages
    signed = is_error or np.mean(values[rows.kept] < 0) > MAX_OUTLIER_SHARE
    return replace(
        target,
        values=values,
        absurd=absurd,
        divisor=divisor,
        left_out=rows.reasons,
        notes=tuple(rows.notes),
        has_percentages=not signed and not names_a_logarithm(words_of(name)),
        errors=errors,
    )


def _yes_or_no(kind: Kind, table: Table, settings: Settings, rows: Rows) -> Target:
    name = settings.target
    outcome = read_outcome(table, name, settings.positives, rows.kept)
    rows.leave_out(NO_TARGET, np.isnan(outcome.values), messages.for_a_blank(name))
    truth = None if settings.truth is None else read_truth(table, settings, outcome, rows.kept)
    return _rate(kind, settings, rows, outcome, truth)


def _pass_mark(kind: Kind, table: Table, settings: Settings, rows: Rows) -> Target:
    """A yes from the threshold up. A truth that is an amount too is cut at the same value."""
    name = settings.target
    threshold = settings.threshold
    amounts = _known_amounts(kind, table, settings, rows)
    numbers = amounts.values
    if threshold == MEDIAN:
        median = float(np.median(numbers[rows.kept]))
        lowest = np.nextafter(median, np.inf)
        counted_values = f"above the median ({exact(median)})"
        pass_mark = None
    else:
        lowest = float(threshold or 0.0)
        counted_values = f"at least {exact(lowest)}"
        pass_mark = lowest

    def cut(column: str, values: Vector) -> Outcome:
        passes = np.where(np.isnan(values), np.nan, values >= lowest)
        return Outcome(column, passes, (counted_values,), pass_mark=pass_mark)

    outcome = cut(name, numbers)
    truth = None
    if np.ptp(outcome.values[rows.kept]) == 0:
        who = "Every" if outcome.values[rows.kept].all() else "No"
        raise InputError(
            f"{who} “{name}” is {counted_values}, so there is no rate to compare. It runs from "
            f"{exact(np.nanmin(numbers))} to {exact(np.nanmax(numbers))}. Choose another threshold."
        )
    if settings.truth is not None:
        is_named = settings.positives or settings.predicted_values
        if is_named or has_two_outcomes(table, settings.truth, rows.kept):
            truth = read_truth_of_score(table, settings, numbers, rows.kept)
        else:
            actual = read_true_amounts(table, settings.truth)
            actual = np.where(unknown_amounts(actual), np.nan, actual)
            divisor = 1.0 if amounts.divisor is None else amounts.divisor
            truth = cut(settings.truth, actual / divisor)
    target = _rate(kind, settings, rows, outcome, truth)
    return replace(target, number=numbers, working_time=amounts.working_time)


def _score(table: Table, settings: Settings, rows: Rows) -> Target:
    score = _known_amounts(Kind.SCORE, table, settings, rows).values
    truth = read_truth_of_score(table, settings, score, rows.kept)
    rows.leave_out(NO_TRUTH, np.isnan(truth.values), messages.for_a_blank(truth.column))
    return replace(_rate(Kind.SCORE, settings, rows, truth, truth), number=score)


def _known_amounts(kind: Kind, table: Table, settings: Settings, rows: Rows) -> Target:
    """Only their order matters, so a far value stays. A placeholder such as 999 must not pass."""
    name = settings.target
    target = _with_parts_and_divisor(kind, table, settings, rows)
    if "absurd" in settings.set_aside:
        own = np.where(rows.kept, target.own, np.nan)
        # A mark of zero is a fail. Far below credit scores of 300 and up, it means no score.
        is_in_points = kind.has_score and np.any(own > 1)
        unknown = sentinels(own) if is_in_points else unknown_amounts(own)
        rows.leave_out(UNKNOWN, unknown, messages.for_a_placeholder(name))
    values = np.where(rows.kept, target.values, np.nan)
    _check_enough(values, name)
    return replace(target, values=values)


def _rate(
    kind: Kind, settings: Settings, rows: Rows, outcome: Outcome, truth: Outcome | None
) -> Target:
    if settings.truth in settings.attributes:
        raise InputError(
            f"“{settings.truth}” is the truth of a yes or a no, so it cannot be the known "
            "attribute too. The error rates compare its values already."
        )
    values = np.where(rows.kept, outcome.values, np.nan)
    _check_enough(values, outcome.column)
    notes = [*rows.notes]
    if truth is not None:
        without_truth = int(np.isnan(truth.values[rows.kept]).sum())
        if without_truth:
            notes.append(messages.rows_without_truth(without_truth, truth.column))
    return Target(
        kind=kind,
        values=values,
        absurd=np.zeros(len(values), dtype=bool),
        own=values,
        left_out=rows.reasons,
        notes=tuple(notes),
        outcome=outcome,
        truth=truth,
    )


def _leave_out_zeros(values: Vector, rows: Rows, settings: Settings) -> None:
    name = settings.target
    negative = int((values[rows.kept] < 0).sum())
    if settings.log and negative > max(2, MAX_OUTLIER_SHARE * rows.kept.sum()):
        raise InputError(
            f"A log scale needs a positive target, but “{name}” is negative in "
            f"{counted(negative, 'row')}. Use the plain scale."
        )
    why = messages.for_a_zero(name, or_less=negative > 0, log=settings.log)
    rows.leave_out(ZERO, values <= 0, why)


def _absurd(values: Vector, table: Table, settings: Settings) -> Mask:
    absurd = np.abs(values) > LARGEST
    known = np.isfinite(values) & ~absurd
    if "absurd" in settings.set_aside:
        absurd |= unknown_amounts(values)
        known &= ~absurd
        is_far = beyond_fences(values[known], _ABSURD_REACH)
        if is_far.any():
            low, high = fences(values[known], 0.0)
            is_unusual = (values < low) | (values > high)
            is_far &= ~is_true_of_its_group(is_unusual, known, table, settings)[known]
        absurd[known] = is_far
    _check_enough(np.where(absurd, np.nan, values), settings.target)
    return absurd


def _check_enough(values: Vector, name: str) -> None:
    values = values[~np.isnan(values)]
    if len(values) < FEWEST_ROWS:
        raise InputError(
            f"“{name}” has a usable value in only {counted(len(values), 'row')}. "
            f"A fit needs at least {FEWEST_ROWS} rows, and a verdict a few dozen. If each row "
            "stands for several people, name their number with `count` or `out_of`."
        )
    if np.ptp(values) < 1 / LARGEST:
        raise InputError(f"The target “{name}” is constant, so there is nothing to explain.")
