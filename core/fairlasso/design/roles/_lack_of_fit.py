"""F tests for the roles that only the target can tell: thin levels, blanks, and codes."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from fairlasso._arrays import Indices, Vector
from fairlasso._bounds import CLEAR, LONG_CATEGORY, SOME_SIGN
from fairlasso._phrases import words_of
from fairlasso.design import _headings as headings
from fairlasso.design._choices import Cause, Column, unusable
from fairlasso.design.encoding import (
    MAX_STEPS,
    anova,
    every_level,
    hinges,
    knots_for,
    outside_the_range,
    spline_knots,
    within_share,
)
from fairlasso.design.roles._people import ALIKE
from fairlasso.design.roles._reading import MOSTLY_DISTINCT
from fairlasso.design.roles._sample import FEW_STEPS, MAX_CANDIDATES, LinearFit, Sample, lines
from fairlasso.messages import columns as messages

_THIN = 25  # rows for each level: such a category uses up rows
_MAX_TRIALS = 20  # each is a fit or two
_ROUGH = 0.15  # a curve leaves less of a kink or a plateau unexplained, and more of codes
_AGREES = 4.0  # standard errors; the statistic is skewed, so this is about as strict as the F test
_NOTE_IF_KEPT = {
    Cause.MOSTLY_EMPTY: messages.KEPT_THOUGH_BLANK,
    Cause.IDENTIFIER: messages.KEPT_AS_A_COUNT,
}


def has_thin_levels(sample: Sample, column: Column) -> bool:
    if column.role != "category":
        return False
    levels = every_level(sample.table, column.name).distinct
    rows = sample.total * np.mean(~sample.blank(column))
    return bool(levels > rows / 3 or levels > max(LONG_CATEGORY, rows / _THIN))


def earning_columns(
    sample: Sample, y: Vector, controls: list[Column], costly: Mapping[Column, str]
) -> dict[str, Column]:
    """Settle the `costly` predictors, and the columns that were left out on a guess.

    A costly one stays only if it clearly explains the target, and else goes for the reason given.
    """
    waiting = [*costly][:MAX_CANDIDATES]
    fit = LinearFit.of(sample, y, controls).clipped()
    p_values = {column: _p_value(sample, fit, column) for column in waiting}
    earned = [c for c in waiting if p_values[c] < CLEAR and c.role != "left_out"]
    if earned and len(earned) < len(waiting):  # their effects were noise to the others
        fit = LinearFit.of(sample, y, [*controls, *earned]).clipped()
        p_values |= {c: _p_value(sample, fit, c) for c in waiting if p_values[c] >= CLEAR}
    settled = (_settled(sample, fit, each, costly[each], p_values[each]) for each in waiting)
    return {column.name: column for column in settled}


def _settled(sample: Sample, fit: LinearFit, column: Column, reason: str, p_value: float) -> Column:
    if column.role != "left_out":
        if p_value < CLEAR:
            return column
        column = unusable(column.name, reason, personal=True, otherwise=column.role)
    elif p_value < CLEAR and column.otherwise and _is_kept(sample, fit, column):
        role = column.otherwise
        note = _NOTE_IF_KEPT[column.cause]
        personal = column.personal and role == "category"
        notes = (*column.notes, note)
        kept = Column(column.name, role, messages.EXPLAINS_TARGET, role, personal, notes)
        return replace(kept, joined_levels=column.joined_levels)
    return column if p_value < SOME_SIGN else replace(column, otherwise=None)


def _is_kept(sample: Sample, fit: LinearFit, column: Column) -> bool:
    """A name or a weight may go with the target, and still be no fair cause of it."""
    if column.cause is not Cause.IDENTIFIER:
        return column.cause is Cause.MOSTLY_EMPTY
    codes = sample.codes(column)
    line = fit.with_numbers(lines(sample.amounts(column)[:, None]))
    repeats = codes.max() < MOSTLY_DISTINCT * len(codes)
    return bool(repeats and within_share(codes, line.residual) > ALIKE)


def _p_value(sample: Sample, fit: LinearFit, column: Column) -> float:
    """The p-value of the column against the fit's residual."""
    if column.role != "left_out" or column.otherwise == "category":
        is_text = column.kind == "left_out" and not sample.holds_numbers(column.name)
        codes = sample.codes(replace(column, kind="category") if is_text else column)
        return anova(codes, fit.residual)[0]
    values = sample.amounts(column)
    filled = np.isfinite(values)
    line = fit.with_numbers(lines(np.column_stack([values, filled])))
    return fit.p_against(line)


def codes_among(
    sample: Sample, y: Vector, controls: list[Column], numbers: list[Column]
) -> Iterator[Column]:
    """The numbers that need a level for each value, such as jobs numbered in no order of pay.

    The clearest is settled first and joins the fit, so that its misfit is not blamed on others.
    """
    waiting = {column: sample.codes(column) for column in sample.possible_codes(numbers)}
    if not waiting:
        return
    fit = LinearFit.of(sample, y, controls).clipped()
    threshold = CLEAR / max(1, len(waiting) / 10)
    for _ in range(min(_MAX_TRIALS, len(waiting))):
        tests = {column: anova(codes, fit.residual) for column, codes in waiting.items()}
        column = min(tests, key=lambda each: (tests[each], each.name))
        p_value, _ = tests[column]
        if p_value > SOME_SIGN:
            break
        codes = waiting.pop(column)
        values = sample.amounts(column)
        # An unknown value has a yes/no column of its own, so it is no misfit of the line.
        values = np.where(outside_the_range(values), np.nan, values)
        line = fit.with_numbers(lines(np.column_stack([values, np.isnan(values)])))
        levels = line.with_levels(codes)
        if line.p_against(levels) >= threshold:
            continue
        fit = _smooth(line, values)
        words = words_of(column.name)
        steps = np.unique(values[np.isfinite(values)])
        is_a_scale = len(steps) <= FEW_STEPS and not (steps % 1).any()
        least = _ROUGH * (line.variance - levels.variance)
        is_rough = fit.variance - levels.variance >= least and _agrees(fit, codes)
        if is_a_scale or headings.names_a_job(words) or is_rough:
            fit = levels
            personal = headings.mentions_a_person(words)
            code = Column(column.name, "category", messages.CODES, "category", personal)
            yield replace(code, notes=(messages.READ_AS_CODES,), otherwise="number")


def _smooth(line: LinearFit, values: Vector) -> LinearFit:
    known = values[np.isfinite(values)]
    knots = spline_knots(known, knots_for(len(known)))
    # A knot at every third value leaves codes enough freedom to show that they are rough.
    knots = knots[1::3] if len(pd.unique(known)) <= 2 * MAX_STEPS else knots
    return line.with_numbers(lines(hinges(values, knots)))


def _agrees(fit: LinearFit, codes: Indices) -> bool:
    """Whether rows of equal value share their residual.

    The F test takes the wide scatter at a count's rare, high values for their effects.
    """
    rows = np.bincount(codes)
    sums = np.bincount(codes, fit.residual)
    squares = np.bincount(codes, fit.residual**2)
    fourths = np.bincount(codes, fit.residual**4)
    products = np.sum((sums**2 - squares) / rows)
    return bool(products > _AGREES * np.sqrt(2 * np.sum((squares**2 - fourths) / rows**2)))
