"""More than two humps, which a test of two groups can miss: it may put its valley on a third.

The residuals are smoothed at several widths, and a hump counts only if a deep valley parts it from
every taller one, well beyond chance.
"""

from functools import cache
from itertools import combinations, pairwise

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.signal import find_peaks

from fairlasso._arrays import Indices, Matrix, Vector, take_rows
from fairlasso._bounds import FEWEST_ROWS
from fairlasso.design import Design
from fairlasso.findings.hidden._lack_of_fit import predictors_decide
from fairlasso.findings.hidden._replicates import MIN_TEST_ROWS, Replicate
from fairlasso.solver import MAX_OUTLIER_SHARE, Line, Mixture, outlying

_BINS = 512
_WIDTHS = np.geomspace(32, 4, 7)  # of the kernel, in bins
_DEEP = 0.5  # the most that a valley has of its hump's height; normal humps then lie 3.3σ apart
# In standard errors, beyond the largest that is expected among all the places where a valley could
# lie. Flat noise is the hardest case, and then shows a hump too many in under 1 table in 100.
_BEYOND_CHANCE = 1.0
_MOST_COMPARED = 5
_EXACT = 1e-9  # of the target's deviation: humps closer than this are errors of arithmetic


def hidden_humps(
    design: Design, replicate: Replicate, residual: Vector, fitted: Indices
) -> int | None:
    """Of three or more clear humps, how many the predictors cannot tell apart: 1, 2, or 3 for more.

    None if there are fewer humps. `residual` is the replicate's, after the `fitted` columns of X.
    """
    # A small level's effect can be off by a whole gap, which puts its rows in a hump of their own.
    sure = np.ones(len(residual), dtype=bool)
    for levels in design.levels.values():
        sure &= levels.counts[levels.codes[replicate.rows]] >= FEWEST_ROWS
    if sure.sum() < MIN_TEST_ROWS:
        return None
    humps = find_humps(residual[sure], max(replicate.step, _EXACT * float(replicate.y.std())))
    if len(humps) < 3:
        return None
    X = take_rows(design.X, replicate.rows[sure])
    return _hidden_among(humps, X, residual[sure], fitted, design.sources)


def find_humps(residual: Vector, step: float) -> list[Indices]:
    """The rows of each clear hump, lowest first. `step` is that to which the target is rounded."""
    inner = residual[~outlying(residual)]
    humps = [np.arange(len(residual))]
    if np.ptp(inner) <= step:
        return humps
    counts, edges = np.histogram(inner, _BINS)
    fewest = max(MAX_OUTLIER_SHARE * len(residual), FEWEST_ROWS - 1)
    for width in _WIDTHS[step / 2 <= _WIDTHS * (edges[1] - edges[0])]:
        hump = np.searchsorted(edges[_valleys(counts, width)], residual)
        found = [np.flatnonzero(hump == k) for k in np.flatnonzero(np.bincount(hump) > fewest)]
        humps = max(humps, found, key=len)
    return humps


def _valleys(counts: Indices, width: float) -> list[int]:
    """The lowest bin between each two clear peaks."""
    # On this scale the smoothed counts vary as Poisson counts do, so their roots vary by a half.
    height = 2 * np.sqrt(np.pi) * width * gaussian_filter1d(counts * 1.0, width, mode="constant")
    peaks, shape = find_peaks(np.pad(height, 1), prominence=0)
    peaks -= 1
    top = height[peaks]
    bottom = top - shape["prominences"]
    z = np.sqrt(2) * (np.sqrt(top + 3 / 8) - np.sqrt(bottom + 3 / 8))
    by_chance = np.sqrt(2 * np.log(_BINS / width))
    clear = peaks[(bottom <= _DEEP * top) & (z > by_chance + _BEYOND_CHANCE)]
    return [int(left + height[left:right].argmin()) for left, right in pairwise(clear)]


def _hidden_among(
    humps: list[Indices], X: Matrix, residual: Vector, fitted: Indices, sources: Indices
) -> int:
    def are_told_apart(lower: int, higher: int) -> bool:
        low, high = (float(np.median(residual[humps[k]])) for k in (lower, higher))
        rows = np.append(humps[lower], humps[higher])
        middle = Line((low + high) / 2, fitted, np.zeros(len(fitted)))
        shares = Line(float(np.log(len(humps[higher]) / len(humps[lower]))))
        pair = Mixture(middle, shares, gamma=(high - low) / 2, sigma=1.0)
        return predictors_decide(X[rows], residual[rows], pair, sources)

    told_apart = cache(are_told_apart)
    largest = sorted(sorted(range(len(humps)), key=lambda k: -len(humps[k]))[:_MOST_COMPARED])
    for size in (3, 2):
        for some in combinations(largest, size):
            if not any(told_apart(*pair) for pair in combinations(some, 2)):
                return size
    return 1
