"""Least squares after the lasso, for one group: where the mixture starts, and what it must beat."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fairlasso._arrays import NO_INDICES, Mask, Matrix, Vector
from fairlasso.solver._mixture import Line
from fairlasso.solver._predictors import Predictors
from fairlasso.solver._rows import beyond_fences, fences
from fairlasso.solver._selection import penalties, select, solve_lasso

_OUTLIER_REACH = 1.0  # about 6σ for normal noise
WORTH_A_START = 2.0  # standard errors; a needless start costs only time


@dataclass(frozen=True, eq=False)
class PlainFit:
    line: Line
    residual: Vector

    @cached_property
    def outliers(self) -> Mask:
        return outlying(self.residual)

    @property
    def wild(self) -> Mask:
        """The released name of `outliers`."""
        return self.outliers


def fan_of(plain: PlainFit, y: Vector) -> Line | None:
    """The log of the residuals' size, where it changes with the fitted value (Glejser's test)."""
    fitted = y - plain.residual
    size = np.abs(plain.residual)
    centre = float(fitted.mean())
    deviation = float(fitted.std())
    if not len(plain.line.columns) or not deviation or not size.std():
        return None
    covariance = float((fitted - centre) @ size) / deviation / len(y)
    if abs(covariance) * np.sqrt(len(y)) < WORTH_A_START * size.std():
        return None
    slope = covariance / float(size.mean())
    return replace(plain.line, intercept=plain.line.intercept - centre).times(slope / deviation)


def plain_lasso(predictors: Predictors, y: Vector, lam: float) -> tuple[Vector, Vector]:
    """The weights and fitted values of an ordinary lasso with an intercept."""
    weights = solve_lasso(predictors, predictors.covariance(y), float(y.var()), lam)
    support = np.flatnonzero(weights)
    line = Line(float(y.mean() - predictors.mean @ weights), support, weights[support])
    return weights, line.at(predictors.X)


def fit_plain(
    X: Matrix, y: Vector, predictors: Predictors | None = None, *, straight: bool = False
) -> PlainFit:
    """Least squares on the predictors that the lasso picks, with outliers winsorized."""
    predictors = predictors or Predictors(X)
    penalty, bend_penalty = penalties(predictors)
    low, high = fences(y, _OUTLIER_REACH)
    winsorized = np.clip(y, low, high)
    support = NO_INDICES
    for _ in range(3):
        covariance = predictors.covariance(winsorized)
        support = select(
            predictors,
            covariance,
            float(winsorized.var()),
            penalty=penalty,
            current=support,
            bend_penalty=None if straight else bend_penalty,
        ).support
        weights = predictors.least_squares(support, covariance)
        line = Line(float(winsorized.mean() - predictors.mean[support] @ weights), support, weights)
        residual = y - line.at(X)
        outliers = outlying(residual)
        previous = winsorized
        winsorized = np.where(outliers, y - residual, y)
        if np.array_equal(previous, winsorized) and not predictors.is_wide:
            break
    return PlainFit(line, residual)


def outlying(residual: Vector) -> Mask:
    return beyond_fences(residual, _OUTLIER_REACH)
