"""How far one column's levels settle another column."""

import numpy as np
import pandas as pd

from fairlasso._arrays import Indices, Vector

# Two records of one fact disagree in a few rows. More rows than that can inform a gap.
_SLIPS = 0.04


def crossed(first: Indices, second: Indices) -> Indices:
    """A code for each pair of levels that occurs."""
    return pd.factorize(first * (int(second.max()) + 1) + second)[0]


def misses(given: Indices, codes: Indices) -> int:
    """The rows that guessing the commonest of `codes` in each level of `given` gets wrong."""
    cells = crossed(given, codes)
    commonest = np.zeros(int(given.max()) + 1, dtype=np.intp)
    np.maximum.at(commonest, given, np.bincount(cells)[cells])
    return len(codes) - int(commonest.sum())


def settles(given: Indices, codes: Indices) -> bool:
    """Whether `given` tells `codes`, but for slips, and not merely by having a level per row."""
    sizes = np.bincount(given)
    # The first row of a level is always guessed right, so only the others are evidence.
    repeats = 1 - np.count_nonzero(sizes) / len(codes)
    blind = repeats * (len(codes) - np.bincount(codes).max())
    return bool(blind >= 5 and misses(given, codes) <= _SLIPS * blind)


def within_share(given: Indices, values: Vector) -> float:
    """The variance inside the levels, as a share of all: 1 less the intraclass correlation."""
    sizes = np.bincount(given)
    inside = values - (np.bincount(given, values) / np.maximum(sizes, 1))[given]
    freedom, total = len(values) - np.count_nonzero(sizes), values.var()
    return float(inside @ inside / freedom / total) if freedom and total else 1.0
