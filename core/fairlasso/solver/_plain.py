"""The one-group regression: where the mixture starts, and what it has to beat."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fairlasso._arrays import NO_INDICES, Mask, Matrix, Vector
from fairlasso.solver._lasso import ebic_penalty, select, solve_lasso
from fairlasso.solver._mixture import Line
from fairlasso.solver._predictors import Predictors, invert
from fairlasso.solver._rows import beyond_fences, fences

_OUTLIER_REACH = 1.0  # about 6σ for normal noise


@dataclass(frozen=True, eq=False)
class PlainFit:
    line: Line
    residual: Vector

    @cached_property
    def outliers(self) -> Mask:
        return _outliers(self.residual)

    @property
    def wild(self) -> Mask:
        """The released name of `outliers`."""
        return self.outliers


def plain_lasso(predictors: Predictors, y: Vector, lam: float) -> tuple[Vector, Vector]:
    """The weights and fitted values of an ordinary lasso with an intercept."""
    weights = solve_lasso(predictors, predictors.covariance(y), float(y.var()), lam)
    support = np.flatnonzero(weights)
    line = Line(float(y.mean() - predictors.mean @ weights), support, weights[support])
    return weights, line.at(predictors.X)


def fit_plain(X: Matrix, y: Vector, predictors: Predictors | None = None) -> PlainFit:
    """Least squares on the predictors that the lasso picks, with outliers winsorized."""
    predictors = predictors or Predictors(X)
    penalty = ebic_penalty(*X.shape)
    winsorized = np.clip(y, *fences(y, _OUTLIER_REACH))
    support = NO_INDICES
    for _ in range(3):
        covariance = predictors.covariance(winsorized)
        support = select(
            predictors,
            covariance,
            float(winsorized.var()),
            standardize=True,
            penalty=penalty,
            current=support,
        ).support
        weights = invert(predictors.gram(support)) @ covariance[support]
        line = Line(float(winsorized.mean() - predictors.mean[support] @ weights), support, weights)
        residual = y - line.at(X)
        outliers = _outliers(residual)
        previous, winsorized = winsorized, np.where(outliers, y - residual, y)
        if np.array_equal(previous, winsorized) and not predictors.is_wide:
            break
    return PlainFit(line, residual)


def _outliers(residual: Vector) -> Mask:
    return beyond_fences(residual, _OUTLIER_REACH)
