"""The one-group regression: where the mixture starts, and what it has to beat."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fairlasso._arrays import NO_INDICES, Mask, Matrix, Vector
from fairlasso.solver._lasso import price_of_a_predictor, select, solve_lasso
from fairlasso.solver._mixture import Line
from fairlasso.solver._predictors import Predictors, invert
from fairlasso.solver._rows import beyond_fences, fences

_WILD_REACH = 1.0  # about 6σ for normal noise


@dataclass(frozen=True, eq=False)
class PlainFit:
    line: Line
    residual: Vector

    @cached_property
    def wild(self) -> Mask:
        return _wild_rows(self.residual)


def plain_lasso(predictors: Predictors, y: Vector, lam: float) -> tuple[Vector, Vector]:
    """The weights and fitted values of an ordinary lasso with an intercept."""
    weights = solve_lasso(predictors, predictors.covariance(y), float(y.var()), lam)
    support = np.flatnonzero(weights)
    line = Line(float(y.mean() - predictors.mean @ weights), support, weights[support])
    return weights, line.at(predictors.X)


def fit_plain(X: Matrix, y: Vector, predictors: Predictors | None = None) -> PlainFit:
    """Least squares on the predictors that the lasso picks, with wild values pulled in."""
    predictors = predictors or Predictors(X)
    price = price_of_a_predictor(*X.shape)
    tame = np.clip(y, *fences(y, _WILD_REACH))
    support = NO_INDICES
    for _ in range(3):
        covariance = predictors.covariance(tame)
        support = select(
            predictors,
            covariance,
            float(tame.var()),
            standardise=True,
            price=price,
            current=support,
        ).support
        weights = invert(predictors.gram(support)) @ covariance[support]
        line = Line(float(tame.mean() - predictors.mean[support] @ weights), support, weights)
        residual = y - line.at(X)
        wild = _wild_rows(residual)
        previous, tame = tame, np.where(wild, y - residual, y)
        if np.array_equal(previous, tame) and not predictors.is_wide:
            break
    return PlainFit(line, residual)


def _wild_rows(residual: Vector) -> Mask:
    return beyond_fences(residual, _WILD_REACH)
