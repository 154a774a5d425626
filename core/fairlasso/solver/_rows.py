"""Choosing rows: which are outliers, and which to sample, whatever order they came in."""

import numpy as np

from fairlasso._arrays import Indices, Mask, Matrix, Vector

MAX_OUTLIER_SHARE = 0.02


def fences(values: Vector, reach: float) -> tuple[float, float]:
    """Bounds that lie `reach` times the range of the central 96% beyond that range.

    A cluster of more than 2% of the rows is part of the range, so it is never fenced out.
    """
    outer = max(1, int(MAX_OUTLIER_SHARE * len(values)))
    if len(values) < 10:
        return -np.inf, np.inf
    low, high = np.partition(values, [outer, -outer - 1])[[outer, -outer - 1]]
    if high == low:
        return -np.inf, np.inf
    return float(low - reach * (high - low)), float(high + reach * (high - low))


def beyond_fences(values: Vector, reach: float) -> Mask:
    """The values outside `fences`: the furthest 2% of the rows at most."""
    low, high = fences(values, reach)
    excess = np.maximum(low - values, values - high)
    outside = excess > 0
    allowed = max(1, int(MAX_OUTLIER_SHARE * len(values)))
    if outside.sum() > allowed:
        outside &= excess > np.partition(excess, -allowed - 1)[-allowed - 1]
    return outside


def canonical_order(X: Matrix, y: Vector) -> Indices:
    """An order that depends on the rows' content alone, and not on the target's units."""
    order = np.argsort(y)
    if np.all(np.diff(y[order]) > 0):
        return order
    return np.lexsort((fingerprint(X), y))


def fingerprint(X: Matrix) -> Vector:
    """One number for each row, equal only where the rows are equal."""
    return X @ np.random.default_rng(0).uniform(1, 2, X.shape[1])


def spread_sample(X: Matrix, y: Vector, size: int) -> Indices:
    """At most `size` rows, evenly spaced through the target's distribution."""
    if len(y) <= size:
        return np.arange(len(y))
    positions = ((np.arange(size) + 0.5) * len(y) / size).astype(np.intp)
    return np.sort(canonical_order(X, y)[positions])
