"""Double selection, for a table with more numbers than least squares can take."""

import warnings

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import lars_path

from fairlasso._arrays import Indices, Matrix, Vector
from fairlasso.solver import FixedEffects

# Shares of the spare rows. A confounder that is missed lands in the gap, so selection is generous:
# a needless column chosen for a flag only widens the interval. One chosen for the target also fits
# some of a real gap, so the target gets fewer.
_FOR_FLAGS = 0.35
_FOR_TARGET = 0.12
_MOST_ROWS = 1_000  # more spare rows than this buy no more columns, to bound the time


def confounders(levels: FixedEffects, numbers: Matrix, y: Vector, flags: Matrix) -> Indices:
    """The numbers that go with the target or with a flag, once the `levels` are allowed for."""
    X = levels.fit(numbers).residual
    length = np.linalg.norm(X, axis=0)
    X /= np.where(length > 1e-9 * np.linalg.norm(numbers, axis=0), length, np.inf)
    targets = levels.fit(np.column_stack([y, flags])).residual
    spare, count = min(levels.n - levels.rank, _MOST_ROWS), flags.shape[1]
    sizes = [int(_FOR_TARGET * spare), *[int(_FOR_FLAGS * spare / count)] * count]
    chosen = [_first_to_enter(X, *each) for each in zip(targets.T, sizes, strict=True)]
    return np.unique(np.concatenate(chosen))


def _first_to_enter(X: Matrix, target: Vector, count: int) -> Indices:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # it skips a duplicate column
        scaled = target / (np.linalg.norm(target) or 1.0) * len(target)
        active = lars_path(X, scaled, max_iter=max(count, 1), return_path=False)[1]
    return np.array(active, dtype=np.intp)
