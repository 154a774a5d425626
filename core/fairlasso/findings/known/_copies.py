"""Numbers that behave as if computed from the target, though by no formula that can be found."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
from scipy.stats import rankdata

from fairlasso._arrays import Indices, Vector
from fairlasso.design import NumberTerm
from fairlasso.findings.known._study import Study

_GLANCE = 3_000  # rows enough to judge a correlation
# Net pay, tax and ranks take about as many values as the target. Grades and years take few.
_FEWEST_VALUES = 50
_FOLLOWS = 0.85  # a rank correlation that honest amounts, such as tenure, seldom reach
_MIRRORS = 0.97  # and one that they do not reach even where nothing else sets the target
# A copy of the target leaves the other predictors little to explain. A cause leaves them theirs.
_DISPLACES = 0.6
# A ratio such as pay over the grade's midpoint follows the target only beside the other predictors.
# It then leaves less than this share of their noise, which no real cause of pay does.
_NOISE_LEFT = 0.02


def likely_copies(study: Study) -> tuple[list[str], Study] | None:
    """Their names, and the study without them."""
    sample, used = study.sample, set(study.regression.adjustment.columns)
    glance = np.arange(0, len(sample.y), max(1, len(sample.y) // _GLANCE))
    amounts = {
        term.column.name: term
        for term in sample.terms
        if isinstance(term, NumberTerm) and term.column.name in used
        if len(np.unique(term.numbers[glance])) > min(_FEWEST_VALUES, len(glance) / 2)
    }
    names = [
        name for name, term in amounts.items() if _agreement(term, sample.y, glance) > _FOLLOWS
    ]
    if names:
        without = replace(study, sample=sample.without(names))
        alone, fit = _spread_of_fit(without, names), without.regression
        by_chance = fit.residual.std() * np.sqrt(fit.adjustment.projection.rank / len(sample.y))
        if alone > 2 * by_chance:
            is_copy = _spread_of_fit(study, names) <= _DISPLACES * alone
        else:  # there is nothing to displace
            is_copy = any(_agreement(amounts[name], sample.y, glance) > _MIRRORS for name in names)
        if is_copy:
            return names, without
    noise = study.regression.residual.var() / _NOISE_LEFT
    if names := [name for name in amounts if study.spreads[name] > noise]:
        without = replace(study, sample=sample.without(names))
        if without.regression.residual.var() > noise:
            return names, without
    return None


def _agreement(term: NumberTerm, y: Vector, rows: Indices) -> float:
    if term.filled is not None:
        rows = rows[~term.filled[rows]]
    if np.ptp(y[rows]) == 0:
        return 0.0
    return float(abs(np.corrcoef(rankdata([term.numbers[rows], y[rows]], axis=1))[0, 1]))


def _spread_of_fit(study: Study, but: Collection[str]) -> float:
    parts = (added for name, added in study.regression.contributions() if name not in but)
    return float(np.std(sum(parts)))
