"""Outlier fences and systematic samples, which do not depend on the order of the rows."""

import numpy as np

from fairlasso._arrays import Indices, Mask, Matrix, Vector, at_ranks, evenly_spaced, row_blocks

MAX_OUTLIER_SHARE = 0.02
PILOT_ROWS = 2_000  # starts are compared on this many, and the winner refined on all
SEARCH_ROWS = 10_000  # a sketch of a long table is fitted on this many
SCORED_ROWS = 100_000  # a test or a standard error gains little from more


def fences(values: Vector, reach: float) -> tuple[float, float]:
    """Bounds that lie `reach` times the range of the central 96% beyond that range.

    A cluster of more than 2% of the rows is part of the range, so it is never fenced out.
    """
    outer = max(1, int(MAX_OUTLIER_SHARE * len(values)))
    if len(values) < 10:
        return -np.inf, np.inf
    low, high = at_ranks(values, np.array([outer, len(values) - outer - 1]))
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
    """The rows by their target. Neither the order of rows or columns nor their units have a say.

    Ties go by the sum of each column's own prediction of the target.
    """
    order = np.argsort(y)
    tied = np.diff(y[order]) == 0
    if not tied.any():
        return order
    # Unlike whole numbers, these hardly ever give two columns the same slope.
    bounded = np.arctan((y - y.mean()) / (y.std() or 1.0))
    centre = X.mean(axis=0)
    squares = np.zeros(X.shape[1])
    products = np.zeros(X.shape[1])
    for block in row_blocks(len(y)):
        centred = X[block] - centre
        squares += np.einsum("ij,ij->j", centred, centred)
        products += bounded[block] @ centred
    varies = squares > 1e-20 * len(y) * centre**2
    slopes = np.divide(products, squares, out=np.zeros(len(centre)), where=varies)
    prediction = (X @ slopes)[order]
    # One sort in place of two: the rank of the target, plus a fraction for the prediction.
    fraction = (prediction - prediction.min()) / (2 * np.ptp(prediction) or 1.0)
    rank = np.append(0, np.cumsum(~tied))
    return order[np.argsort(rank + fraction, kind="stable")]


def fingerprint(X: Matrix) -> Vector:
    """One number for each row, equal only where the rows are equal."""
    return X @ np.random.default_rng(0).uniform(1, 2, X.shape[1])


def systematic_sample(ordered: Indices, size: int) -> Indices:
    """At most `size` of these rows, evenly spaced and in the same order."""
    return ordered if len(ordered) <= size else ordered[evenly_spaced(len(ordered), size)]


def one_row_each(ordered: Indices, subjects: Indices, rng: np.random.Generator) -> Indices:
    """One of these rows for each of the `subjects`, at random, in the same order."""
    shuffled = rng.permutation(len(ordered))
    first_of_each = np.unique(subjects[ordered[shuffled]], return_index=True)[1]
    return ordered[np.sort(shuffled[first_of_each])]


def spread_sample(X: Matrix, y: Vector, size: int) -> Indices:
    """At most `size` rows, evenly spaced through the target's distribution."""
    if len(y) <= size:
        return np.arange(len(y))
    return np.sort(systematic_sample(canonical_order(X, y), size))
