"""Which numbers bend, and where: hinges are added and dropped one at a time, as in MARS.

The lasso is no use here. A number's hinges resemble each other, so it would take them in runs.
"""

import numpy as np

from fairlasso._arrays import Indices, Matrix, Vector
from fairlasso.solver._predictors import Predictors, invert

_MAX_HINGES = 16
_COLLINEAR = 1e-6  # the share of a column's variance that rounding can leave unexplained
_ROWS_PER_WEIGHT = 4  # with fewer, a curve would follow the noise


def choose_bends(
    predictors: Predictors, covariance: Vector, variance: float, support: Indices, penalty: float
) -> Indices:
    """The hinges that gain `penalty` in deviance beyond `support`, with the numbers they bend."""
    hinges, numbers = predictors.hinges
    n, chosen = predictors.n, np.zeros(len(hinges), dtype=bool)
    candidates = np.concatenate([hinges, numbers])

    def columns() -> Indices:
        return np.union1d(support, np.append(hinges[chosen], numbers[chosen]))

    for _ in range(min(len(hinges), _MAX_HINGES)):
        if _ROWS_PER_WEIGHT * (len(kept := columns()) + 2) > n:
            break
        gram, left, unexplained = partial_out(predictors, covariance, variance, candidates, kept)
        explained, cost = _with_its_number(gram, left)
        remaining = np.maximum(1 - explained / unexplained, 1e-9)
        gain = np.where(chosen, 0.0, -(n - len(kept) - 2) * np.log(remaining) - penalty * cost)
        if gain.max() <= 0 or unexplained < 1e-8 * variance:
            break
        chosen[gain.argmax()] = True

    while chosen.any():  # a later pair of hinges can make an earlier one needless
        kept = columns()
        inverse = invert(predictors.gram(kept))
        weights = inverse @ covariance[kept]
        unexplained = max(variance - float(weights @ covariance[kept]), 1e-9 * variance)
        loss = (weights**2 / inverse.diagonal())[np.searchsorted(kept, hinges[chosen])]
        if (n - len(kept) - 1) * np.log1p(loss.min() / unexplained) > penalty:
            break
        chosen[np.flatnonzero(chosen)[loss.argmin()]] = False
    return np.union1d(hinges[chosen], numbers[chosen])


def partial_out(
    predictors: Predictors, covariance: Vector, variance: float, columns: Indices, kept: Indices
) -> tuple[Matrix, Vector, float]:
    """The moments of standardised `columns` and the target, less what `kept` explains of them."""
    both, k = np.concatenate([kept, columns]), len(kept)
    scale = predictors.scale[both]
    gram, covariance = predictors.gram(both) / np.outer(scale, scale), covariance[both] / scale
    if not k:
        return gram, covariance, variance
    inverse = invert(gram[:k, :k])
    through = gram[k:, :k] @ inverse
    left = gram[k:, k:] - through @ gram[:k, k:]
    spent = left.diagonal() < _COLLINEAR
    left[spent], left[:, spent] = 0.0, 0.0
    return (
        left,
        np.where(spent, 0.0, covariance[k:] - through @ covariance[:k]),
        max(variance - float(covariance[:k] @ inverse @ covariance[:k]), 1e-9 * variance),
    )


def _with_its_number(gram: Matrix, covariance: Vector) -> tuple[Vector, Vector]:
    """The variance that each hinge explains along with its number, and the new weights it takes."""
    k = len(gram) // 2
    own, of_number, shared = gram.diagonal()[:k], gram.diagonal()[k:], gram.diagonal(k)
    is_new = of_number > 0
    per_variance = is_new / np.where(is_new, of_number, 1.0)
    own = own - shared**2 * per_variance
    beyond = covariance[:k] - shared * covariance[k:] * per_variance
    explained = covariance[k:] ** 2 * per_variance + beyond**2 / np.maximum(own, _COLLINEAR)
    return np.where(own > _COLLINEAR, explained, 0.0), np.where(is_new, 2.0, 1.0)
