"""Finding the target as a sum or a product of other columns."""

from collections.abc import Iterator

import numpy as np

from fairlasso._arrays import Matrix, Vector

_MAX_PARTS = 12
_EXACT = 0.003  # the misfit that rounding explains, in deviations of the target
_PERIODS = np.array([12.0, 13.0, 14.0, 24.0, 26.0, 52.0])  # pay days in a year
# Any other weight makes a pay formula, whose terms are honest predictors.
_WEIGHTS = np.concatenate([[1.0], _PERIODS, 1 / _PERIODS])


def terms_of_a_sum(X: Matrix, y: Vector) -> list[int]:
    """If y is a sum, difference or mean of columns: those that are added.

    For base = total − bonus that is the total alone, and the bonus stays a fair predictor.
    """
    X = np.nan_to_num(X)  # a blank part is nought
    for chosen, weights in _close_fits(X, y):
        parts, sizes = X[:, chosen], np.abs(weights)
        effects = sizes * parts.std(axis=0)
        usual = _WEIGHTS[np.abs(np.log(sizes[:, None] / _WEIGHTS + 1e-300)).argmin(axis=1)]
        for size in (usual, sizes[effects.argmax()]):
            tidy = np.where(sizes > size / 2, np.sign(weights) * size, 0.0)
            if np.count_nonzero(tidy) >= 2 and _is_exact(y - parts @ tidy, y):
                return [j for j, weight in zip(chosen, tidy, strict=True) if weight > 0]
    return []


def factor_of_a_product(X: Matrix, y: Vector) -> list[int]:
    """If y is a product or ratio of columns: the finest-grained factor.

    For pay = rate × hours that is the rate, and the hours stay a fair predictor.
    """
    X, y = X[y > 0], np.log(y[y > 0])
    positive = np.flatnonzero((X > 0).all(axis=0))
    logs = np.log(X[:, positive])
    for chosen, weights in _close_fits(logs, y):
        powers = np.clip(np.round(weights), -1, 1)
        misfit = y - logs[:, chosen] @ powers
        if np.count_nonzero(powers) >= 2 and _is_exact(misfit - np.median(misfit), y):
            factors = [int(positive[j]) for j, power in zip(chosen, powers, strict=True) if power]
            return [max(factors, key=lambda j: len(np.unique(X[:, j])))]
    return []


def unit_length(values: Matrix) -> Matrix:
    """Each column centred and scaled, so that products of columns are correlations."""
    centred = values - values.mean(axis=0)
    return np.asarray(centred / np.maximum(np.linalg.norm(centred, axis=0), 1e-300))


def _close_fits(X: Matrix, y: Vector) -> Iterator[tuple[list[int], Vector]]:
    """Add columns greedily; give them and their weights whenever they explain most of y."""
    steps = min(_MAX_PARTS, X.shape[1], len(y) // 4)
    if steps < 2:
        return
    unexplained, candidates = unit_length(y), unit_length(X)
    # What is left of each candidate's squared length, beside those that were chosen.
    left = np.einsum("ij,ij->j", candidates, candidates)
    basis = np.empty((len(y), 0))
    chosen: list[int] = []
    for _ in range(steps):
        gains = (left > 1e-12) * (unexplained @ candidates) ** 2 / np.maximum(left, 1e-12)
        if not gains.any():
            return
        chosen.append(best := int(gains.argmax()))
        direction = unit_length(candidates[:, best] - basis @ (candidates[:, best] @ basis))
        basis = np.column_stack([basis, direction])
        unexplained = unexplained - direction * (direction @ unexplained)
        left -= (direction @ candidates) ** 2
        if np.linalg.norm(unexplained) < 0.3:
            parts = X[:, chosen]
            yield chosen, np.linalg.lstsq(parts - parts.mean(axis=0), y - y.mean())[0]


def _is_exact(misfit: Vector, y: Vector) -> bool:
    return bool(np.quantile(np.abs(misfit), 0.95) <= _EXACT * y.std())
