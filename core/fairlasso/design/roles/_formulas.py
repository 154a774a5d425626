"""Exact formulas: whether some columns add up or multiply to another."""

from collections.abc import Callable, Iterator

import numpy as np

from fairlasso._arrays import Matrix, Vector
from fairlasso.design.roles._sample import unit_length

_MAX_PARTS = 12
_EXACT = 0.003  # the misfit that rounding explains, in deviations of the target
_ROUNDED_TOTAL = 0.1
_PERIODS = np.array([12.0, 13.0, 14.0, 24.0, 26.0, 52.0])  # pay days in a year
# Any other weight makes a pay formula, whose terms are honest predictors.
_WEIGHTS = np.concatenate([[1.0], _PERIODS, 1 / _PERIODS])


def every_formula(
    search: Callable[[Matrix, Vector], list[int]], X: Matrix, y: Vector, without: frozenset[int]
) -> set[int]:
    """One table can hold several formulas, and they share parts where it has subtotals.

    So each find is followed by a search without one of its columns, for each of them in turn.
    """
    found: set[int] = set()
    waiting = [without]
    while waiting:
        without = waiting.pop()
        rest = np.setdiff1d(np.arange(X.shape[1]), list(without))
        candidates = X[:, rest] if without else X
        parts = rest[search(candidates, y)].tolist()
        if not found.issuperset(parts):
            found.update(parts)
            waiting += [without | {j} for j in parts] + [without | found]
    return found


def terms_of_a_sum(
    X: Matrix, y: Vector, rounding: float = _EXACT, *, at_any_weights: bool = False
) -> list[int]:
    """If y is a sum, difference or mean of columns: those that are added.

    For base = total − bonus that is the total alone, and the bonus stays a fair predictor. A sum
    `at_any_weights`, such as a total of marks, has no base amount; a pay formula has one.
    """
    X = np.nan_to_num(X)  # a blank part is nought
    if at_any_weights and np.ptp(y) > 0:
        # A total may be rounded to whole marks, but a short scale is no rounded total.
        step = np.diff(np.unique(y)).min()
        rounding = max(rounding, min(0.55 * step / y.std(), _ROUNDED_TOTAL))
    for chosen, slopes in _close_fits(X, y):
        parts = X[:, chosen]
        if at_any_weights:
            fitted = np.linalg.lstsq(parts, y)[0]
            candidates = [np.where(fitted * parts.std(axis=0) > rounding * y.std(), fitted, 0.0)]
        else:
            candidates = _usual_weights(parts, slopes)
        for weights in candidates:
            if np.count_nonzero(weights) >= 2 and _is_exact(y - parts @ weights, y, rounding):
                return [j for j, weight in zip(chosen, weights, strict=True) if weight > 0]
    return []


def _usual_weights(parts: Matrix, slopes: Vector) -> list[Vector]:
    """The slopes rounded to 1 or to a number of pay days; and all to one size, as in a mean."""
    sizes = np.abs(slopes)
    usual = _WEIGHTS[np.abs(np.log(sizes[:, None] / _WEIGHTS + 1e-300)).argmin(axis=1)]
    common = sizes[(sizes * parts.std(axis=0)).argmax()]
    return [np.where(sizes > size / 2, np.sign(slopes) * size, 0.0) for size in (usual, common)]


def factor_of_a_product(X: Matrix, y: Vector) -> list[int]:
    """If y is a product or ratio of columns: the finest-grained factor.

    For pay = rate × hours that is the rate, and the hours stay a fair predictor.
    """
    X = X[y > 0]
    y = np.log(y[y > 0])
    positive = np.flatnonzero((X > 0).all(axis=0))
    logs = np.log(X[:, positive])
    for chosen, weights in _close_fits(logs, y):
        powers = np.clip(np.round(weights), -1, 1)
        misfit = y - logs[:, chosen] @ powers
        if np.count_nonzero(powers) >= 2 and _is_exact(misfit - np.median(misfit), y):
            factors = [int(positive[j]) for j, power in zip(chosen, powers, strict=True) if power]
            return [max(factors, key=lambda j: len(np.unique(X[:, j])))]
    return []


def _close_fits(X: Matrix, y: Vector) -> Iterator[tuple[list[int], Vector]]:
    """Add columns greedily; give them and their weights whenever they explain most of y."""
    steps = min(_MAX_PARTS, X.shape[1], len(y) // 4)
    if steps < 2:
        return
    unexplained = unit_length(y)
    candidates = unit_length(X)
    # What is left of each candidate's squared length, beside those that were chosen.
    left = np.einsum("ij,ij->j", candidates, candidates)
    basis = np.empty((len(y), 0))
    chosen: list[int] = []
    for _ in range(steps):
        gains = (unexplained @ candidates) ** 2 / np.maximum(left, 1e-12)
        gains = np.where(left > 1e-12, gains, 0.0)
        if not gains.any():
            return
        best = int(gains.argmax())
        chosen.append(best)
        direction = unit_length(candidates[:, best] - basis @ (candidates[:, best] @ basis))
        basis = np.column_stack([basis, direction])
        unexplained = unexplained - direction * (direction @ unexplained)
        left -= (direction @ candidates) ** 2
        if np.linalg.norm(unexplained) < 0.3:
            parts = X[:, chosen]
            yield chosen, np.linalg.lstsq(parts - parts.mean(axis=0), y - y.mean())[0]


def _is_exact(misfit: Vector, y: Vector, rounding: float = _EXACT) -> bool:
    return bool(np.quantile(np.abs(misfit), 0.95) <= rounding * y.std())
