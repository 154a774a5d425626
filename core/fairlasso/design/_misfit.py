"""Roles that only the target can tell: numbers that are codes, and blanks that mean something.

Both are tests of lack of fit, beside the other predictors. The clearest case is settled first and
joins the fit, so that its misfit is not blamed on the columns that go with it.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from fairlasso._arrays import Indices, Matrix, Vector
from fairlasso.design import _headers as headers
from fairlasso.design._column import Column
from fairlasso.design._overlap import within_share
from fairlasso.design._sample import MAX_CANDIDATES, Sample
from fairlasso.design._trial import Trial, lines

_MAX_TRIALS = 20  # each is a fit or two
_SUSPECT = 0.05  # the p-value at which a glance at the residual earns a trial
_CODES_LEVEL = 0.001  # honest numbers are common, and lose their slope if read as codes
_BLANKS_LEVEL = 0.01  # a needless column costs little, and a missing one can invent a gap
_USUAL_CANDIDATES = 10  # with more, both levels shrink in proportion
_FEW_STEPS = 8  # so short a scale has no shape to call smooth, and its levels cost little
_ROUGH = 0.15  # a curve leaves less of a kink or a plateau unexplained, and more of codes
_MATERIAL = 0.02  # of the residual variance; diplomas make schooling a little rough, and no code
_MATERIAL_IN_AMOUNTS = 0.25  # scattered values, such as prices, are seldom codes
_CLEAR = 4.0  # standard errors; the statistic is skewed, so this is about as strict as the F test
_CODES = "numbers read as codes, since a level for each fits clearly better than a line"
_KEPT = "mostly blank, but helps to explain the target"
_BLANKS = "mostly blank, but kept, since a blank or a value helps to explain the target"


def reread_columns(
    sample: Sample, y: Vector, controls: list[Column], numbers: list[Column], sparse: list[Column]
) -> dict[str, Column]:
    """Those of `numbers` that are codes, and those of the mostly empty `sparse` that matter."""
    waiting = {column: sample.codes(column) for column in sample.possible_codes(numbers)}
    waiting |= {column: _coarse(sample, column) for column in sparse[:MAX_CANDIDATES]}
    if not waiting:
        return {}
    strictness = min(1.0, _USUAL_CANDIDATES / len(waiting))
    fit, found = Trial.of(sample, y, controls).clipped(), {}
    for _ in range(min(_MAX_TRIALS, len(waiting))):
        glances = {column: _glance(fit, codes) for column, codes in waiting.items()}
        column = min(glances, key=lambda each: glances[each])
        if glances[column][0] > _SUSPECT:
            break
        codes = waiting.pop(column)
        if column.role == "left_out":
            if fit.p_against(levels := fit.with_levels(codes)) < _BLANKS_LEVEL * strictness:
                notes = (*column.notes, _BLANKS)
                found[column.name] = replace(column, role=column.kind, reason=_KEPT, notes=notes)
                fit = levels
            continue
        values = sample.amounts(column)
        # A blank has a yes/no column of its own, so it is no misfit of the line.
        line = fit.with_numbers(lines(np.column_stack([values, np.isnan(values)])))
        if line.p_against(levels := line.with_levels(codes)) >= _CODES_LEVEL * strictness:
            continue
        curve = line.with_numbers(_bends(values))
        if _is_a_scale(column, values) or _is_rough(line, curve, levels, values):
            personal = headers.mentions_a_person(headers.words_of(column.name))
            found[column.name] = Column(
                column.name, "category", "codes", "category", personal, (_CODES,)
            )
        fit = levels if column.name in found else curve
    return found


def _coarse(sample: Sample, column: Column) -> Indices:
    """A category's levels; or for numbers, whether each is blank, low or high."""
    if column.kind == "category":
        return sample.codes(column)
    values = sample.amounts(column)
    filled = np.isfinite(values)
    middle = values[filled].mean() if filled.any() else 0.0
    return pd.factorize(np.where(filled, values > middle, -1))[0]


def _glance(fit: Trial, codes: Indices) -> tuple[float, float]:
    """The p-value of the residual's differences by level; and for ties, the share they leave."""
    rows, levels = len(codes), int(codes.max()) + 1
    if not 1 < levels < rows:
        return 1.0, 1.0
    left = max(within_share(codes, fit.residual), 1e-12)
    ratio = (rows / left - (rows - levels)) / (levels - 1)
    return float(fdtrc(levels - 1, rows - levels, ratio)), left


def _is_a_scale(column: Column, values: Vector) -> bool:
    """Whether it is a few steps, or named as a job or a grade: an order at most, and no amount."""
    steps = len(np.unique(values[np.isfinite(values)]))
    return steps <= _FEW_STEPS or headers.names_a_job(headers.words_of(column.name))


def _is_rough(line: Trial, curve: Trial, levels: Trial, values: Vector) -> bool:
    """Whether much of what the line misses is beyond a smooth curve too."""
    material = _MATERIAL if _are_numbered(values) else _MATERIAL_IN_AMOUNTS
    least = max(_ROUGH * (line.variance - levels.variance), material * levels.variance)
    return curve.variance - levels.variance >= least and _agreement(curve, values) > _CLEAR


def _are_numbered(values: Vector) -> bool:
    """Whether they look handed out: most of a run of numbers, or all of one length."""
    steps = np.unique(values[np.isfinite(values)])
    return bool(np.ptp(steps) < 2 * len(steps)) or len({len(f"{k:.0f}") for k in steps}) == 1


def _agreement(fit: Trial, values: Vector) -> float:
    """How far rows of equal value share their residual, in standard errors.

    The F test takes the wide scatter at a count's rare, high values for their effects.
    """
    codes = np.unique(values, return_inverse=True)[1]
    rows, sums, squares, fourths = (np.bincount(codes, fit.residual**k) for k in (0, 1, 2, 4))
    products = np.sum((sums**2 - squares) / rows)
    return float(products / np.sqrt(max(2 * np.sum((squares**2 - fourths) / rows**2), 1e-300)))


def _bends(values: Vector) -> Matrix:
    """A smooth curve's terms beyond the line: a square, and a polynomial in the rank."""
    steps, rank, rows = np.unique(values, return_inverse=True, return_counts=True)
    # A term for every third value leaves codes enough freedom to show that they are rough.
    degree = min(5, max(1, len(steps) // 3))
    powers = np.polynomial.legendre.legvander(2 * rank / len(steps) - 1, degree)[:, 1:]
    # Rows pile up at "none" and at "20 or more", which need not lie on the curve.
    piles = [rank == end for end, by in ((0, 1), (rank.max(), -2)) if rows[end] > 2 * rows[by]]
    return lines(np.column_stack([lines(values[:, None]) ** 2, powers, *piles]))
