"""Screening by a one-group fit: score tests for linear splines, and F tests for long categories."""

from collections.abc import Sequence

import numpy as np

from fairlasso._arrays import Indices, Matrix, Vector
from fairlasso._bounds import AIC_PENALTY, MOST_COLUMNS
from fairlasso._privacy import Basis
from fairlasso.design.encoding._levels import anova
from fairlasso.design.encoding._splines import hinges, spline_knots
from fairlasso.solver import (
    SEARCH_ROWS,
    LevelEffects,
    Line,
    fences,
    fit_plain,
    invert,
    spread_sample,
)

KNOTS = 5  # fewer than a known gap's, as each is a column in every step of the search
MAX_BENT = 10
# In a short table the groups can hide a bend from one fit, so a few numbers all get their hinges.
_ON_TRUST = 4
_SHORT_ROWS = 1_000
_LEVELS_DIFFER = 0.01  # the p-value below which a long category gets an effect for every level
_ROUNDS = 2
_SWEEPS = 3


class ScreeningFit:
    """y on the columns of X that the lasso picks, and on every level of each of `codes`."""

    def __init__(self, X: Matrix, y: Vector, codes: Sequence[Indices]) -> None:
        self.rows = spread_sample(X, y, SEARCH_ROWS)
        self.sample = X if len(self.rows) == len(y) else X[self.rows]
        self.levels = LevelEffects(codes, [int(each.max()) + 1 for each in codes], float(y.var()))
        if not codes:
            self.line = self._line(y)
            self.residual = _winsorized(y[self.rows] - self.line.at(self.sample))
            return
        self.levels.settle(_winsorized(y), _SWEEPS)
        for _ in range(_ROUNDS):
            rest = y - self.levels.at(codes)
            self.line = self._line(rest)
            self._left = self.levels.settle(_winsorized(rest - self.line.at(X)), _SWEEPS)
        self.residual = self._left[self.rows]

    def _line(self, y: Vector) -> Line:
        return fit_plain(self.sample, y[self.rows]).line if self.sample.shape[1] else Line(0.0)

    def level_effects(self, k: int) -> Vector | None:
        """Each row's effect of that category, or None if an F test puts them down to chance."""
        codes = self.levels.codes[k]
        effects = self.levels.effects[k][codes]
        spent_df = self.levels.df - self.levels.dfs[k]
        p_value = anova(codes, self._left + effects, spent_df)[0]
        return effects if p_value < _LEVELS_DIFFER else None

    def knots(self, numbers: Indices, subjects: Indices | None) -> dict[int, Vector]:
        """Of the columns `numbers`, those that seem to bend, each with its knots."""
        residual = self.residual - self.residual.mean()
        subjects = None if subjects is None else subjects[self.rows]
        # The bar for a knot is low, as a hinge is only offered and the fit may refuse it.
        # In a table long enough to be sampled, a real bend is plain and a needless hinge is slow.
        found = []
        penalty = AIC_PENALTY if len(residual) < SEARCH_ROWS else 2 * AIC_PENALTY
        for j in self._worth_trying(numbers, residual):
            x = self.sample[:, j]
            knots = _knots(x, subjects)
            if len(knots):
                gain = _deviance_of_hinges(x / x.std(), knots / x.std(), residual)
                found.append((gain - penalty * len(knots), int(j), knots))
        best = sorted(found, key=lambda each: -each[0])[:MAX_BENT]
        on_trust = len(residual) <= _SHORT_ROWS and len(numbers) <= _ON_TRUST
        bent = {j: knots for gain, j, knots in best if gain > 0 or on_trust}
        return dict(sorted(bent.items()))

    def _worth_trying(self, numbers: Indices, residual: Vector) -> Indices:
        if len(numbers) <= MOST_COLUMNS:
            return numbers
        folded = np.abs(self.sample[:, numbers])  # X is centred, so this is a V
        promise = np.abs(residual @ folded) / np.maximum(folded.std(axis=0), 1e-300)
        promise[np.isin(numbers, self.line.columns)] *= 2  # a bend is likelier where a slope is
        return numbers[np.argsort(-promise, kind="stable")[:MOST_COLUMNS]]


def _winsorized(values: Vector) -> Vector:
    return np.clip(values, *fences(values, 0.5))


def _knots(x: Vector, subjects: Indices | None) -> Vector:
    """The spline's, but for any that would leave too few people on a segment of the chart."""
    knots: list[float] = []
    for knot in spline_knots(x, KNOTS):
        last = knots[-1] if knots else -np.inf
        sides = ((last < x) & (x <= knot), x < knot, x > knot)
        if not any(Basis.of(side, subjects).is_private for side in sides):
            knots.append(knot)
    return np.array(knots)


def _deviance_of_hinges(x: Vector, knots: Vector, residual: Vector) -> float:
    """The score test of a broken line against a straight one."""
    basis = np.vstack([x, hinges(x, knots).T])
    basis -= basis.mean(axis=1, keepdims=True)
    gram = basis @ basis.T
    covariance = basis @ residual
    explained = covariance @ invert(gram) @ covariance - covariance[0] ** 2 / gram[0, 0]
    return float(len(x) * explained / max(residual @ residual, 1e-300))
