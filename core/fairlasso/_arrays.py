"""Names for the kinds of array that the stages pass around, and ways to take their rows."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Vector: TypeAlias = NDArray[np.float64]
Matrix: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]
Indices: TypeAlias = NDArray[np.intp]

_BINS = 1_024
NO_INDICES: Indices = np.empty(0, dtype=np.intp)


def take_rows(X: Matrix, rows: Indices | Mask) -> Matrix:
    """X[rows], laid out as X is. Indexing a column-major array would take twice as long."""
    rows = np.flatnonzero(rows) if rows.dtype == bool else rows
    return X.T.take(rows, axis=1).T if X.flags.f_contiguous else X[rows]


def evenly_spaced(total: int, size: int) -> Indices:
    """A systematic sample: at most `size` positions of `total`, each in the middle of its share."""
    size = min(size, total)
    return ((np.arange(size) + 0.5) * total / max(size, 1)).astype(np.intp)


def row_blocks(rows: int, size: int = 32_768) -> list[slice]:
    """Slices that cover `rows`, so that temporaries stay small."""
    return [slice(start, start + size) for start in range(0, rows, size)]


def at_ranks(values: Vector, ranks: Indices) -> Vector:
    """np.sort(values)[ranks], of finite values. It sorts only those near the wanted ones."""
    low = values.min()
    span = np.ptp(values)
    if len(values) < 10 * _BINS or not 1e-100 < span < 1e100:
        return np.sort(values)[ranks]
    bins = ((values - low) * ((_BINS - 1) / span)).astype(np.intp)
    counts = np.bincount(bins)
    holding = np.searchsorted(np.cumsum(counts), ranks, side="right")
    is_wanted = np.isin(np.arange(len(counts)), holding)
    skipped_below = np.cumsum(np.where(is_wanted, 0, counts))[holding]
    return np.asarray(np.sort(values[is_wanted[bins]])[ranks - skipped_below])


def band_ends(values: Vector, count: int) -> Vector:
    """The values at which all but the first of so many equal bands begin."""
    return at_ranks(values, np.arange(1, count) * len(values) // count)
