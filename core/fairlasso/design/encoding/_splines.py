"""Linear splines: where a number may bend, and the hinges that let it."""

import numpy as np

from fairlasso._arrays import Matrix, Vector

MAX_STEPS = 12  # a number with no more values than this can have a level for each
_PILE = 0.1  # of the rows


def spline_knots(values: Vector, count: int) -> Vector:
    """About `count` of the values, whatever their units and order.

    They lie at quantiles of the rows and of the distinct values alike, so that neither a pile nor
    a thin tail takes them all, and closer together towards the ends, where curves are sharpest.
    """
    steps, rows = np.unique(values, return_counts=True)
    if len(steps) <= MAX_STEPS:
        return steps[1:-1]
    shares = rows / len(values)
    position = (np.cumsum(shares) - shares / 2 + (np.arange(len(steps)) + 0.5) / len(steps)) / 2
    wanted = (1 - np.cos(np.pi * np.arange(1, count + 1) / (count + 1))) / 2
    # Rows pile up at "none" and at "20 or more", which need not lie on the curve.
    beside_piles = []
    if shares[0] > _PILE:
        beside_piles.append(1)
    if shares[-1] > _PILE:
        beside_piles.append(len(steps) - 2)
    places = np.union1d(np.searchsorted(position, wanted), np.array(beside_piles, dtype=np.intp))
    return steps[places[(places > 0) & (places < len(steps) - 1)]]


def hinges(values: Vector, knots: Vector) -> Matrix:
    """max(x − knot, 0) for each knot. Beside x they span the splines that bend there."""
    bends = values - knots[:, None]  # with each knot's column contiguous, which is faster
    return np.maximum(bends, 0.0, out=bends).T


def knots_for(rows: int) -> int:
    """A linear spline's error falls with the square of its knots, and chance with √rows."""
    return min(round(1.2 * rows**0.25), MAX_STEPS)
