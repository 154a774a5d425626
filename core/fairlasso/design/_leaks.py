"""Columns that restate the target. With one of them in the fit, no bias would be left to find."""

from collections.abc import Collection

import numpy as np
from scipy.stats import rankdata

from fairlasso._arrays import Matrix, Vector
from fairlasso.tables import Table

_SAMPLE = 2_000
_FEWEST_ROWS = 12
_SAME = 0.999  # the correlation from which one column restates another
_MAX_PARTS = 12
_EXACT = 0.003  # the misfit that rounding explains, in deviations of the target


def restating_columns(
    table: Table, names: list[str], y: Vector, excluded: Collection[str]
) -> dict[str, str]:
    """The reason to leave out each of the number columns `names` that gives `y` away."""
    rows = np.flatnonzero(np.isfinite(y))
    if len(rows) < _FEWEST_ROWS or not names:
        return {}
    if len(rows) > _SAMPLE:
        rows = rows[np.argsort(y[rows])][:: len(rows) // _SAMPLE]
    y = y[rows]
    X = np.clip(table.values.iloc[rows][names].to_numpy(dtype=float), -1e100, 1e100)
    alone = _restates_alone(X, y)
    leaks = {names[j]: "restates the target" for j in np.flatnonzero(alone)}
    rest = [j for j, name in enumerate(names) if not alone[j] and name not in excluded]
    # A blank part of a sum is nought. One table can hold several sums, such as gross and net.
    while found := _terms_of_a_sum(np.nan_to_num(X[:, rest]), y):
        leaks |= {names[rest[j]]: "restates the target as part of a sum" for j in found}
        rest = [j for j in rest if names[j] not in leaks]
    return leaks


def _restates_alone(X: Matrix, y: Vector) -> list[bool]:
    """Ranks also catch a logarithm or a percentile of the target, and survive a few typos."""
    complete = np.isfinite(X).all(axis=0)
    strength = np.zeros(X.shape[1])
    strength[complete] = _agreement(X[:, complete], y)
    for j in np.flatnonzero(~complete):
        if (known := np.isfinite(X[:, j])).sum() >= _FEWEST_ROWS:
            strength[j] = _agreement(X[known, j : j + 1], y[known])[0]
    copies = (y[:, None] == X).mean(axis=0) > max(0.9, 1 - np.mean(y != np.median(y)) / 4)
    return list((strength > _SAME) | copies)


def _agreement(X: Matrix, y: Vector) -> Vector:
    by_value = np.abs(_unit_length(y) @ _unit_length(X))
    close = np.flatnonzero(by_value > 0.3)
    if len(y) >= 30 and len(close):
        by_rank = np.abs(_unit_length(rankdata(y)) @ _unit_length(rankdata(X[:, close], axis=0)))
        by_value[close] = np.maximum(by_value[close], by_rank)
    return np.asarray(by_value)


def _unit_length(values: Matrix) -> Matrix:
    centred = values - values.mean(axis=0)
    return np.asarray(centred / np.maximum(np.linalg.norm(centred, axis=0), 1e-300))


def _terms_of_a_sum(X: Matrix, y: Vector) -> list[int]:
    """If y is a sum, difference or mean of columns: those that are added.

    For base = total − bonus that is the total alone, and the bonus stays a fair predictor.
    """
    unexplained, candidates = _unit_length(y), _unit_length(X)
    chosen: list[int] = []
    for _ in range(min(_MAX_PARTS, X.shape[1], len(y) // 4)):
        lengths = np.linalg.norm(candidates, axis=0)
        gains = np.where(lengths > 1e-6, np.abs(unexplained @ candidates) / (lengths + 1e-300), 0.0)
        if not gains.any():
            break
        chosen.append(best := int(gains.argmax()))
        direction = candidates[:, best] / lengths[best]
        unexplained = unexplained - direction * (direction @ unexplained)
        candidates = candidates - np.outer(direction, direction @ candidates)
        if np.linalg.norm(unexplained) < 0.3 and (signs := _signs(X[:, chosen], y)) is not None:
            return [j for j, sign in zip(chosen, signs, strict=True) if sign > 0]
    return []


def _signs(parts: Matrix, y: Vector) -> Vector | None:
    """+1, −1 or 0 for each part, if adding them up gives y in nearly every row."""
    weights = np.linalg.lstsq(parts - parts.mean(axis=0), y - y.mean())[0]
    effects = np.abs(weights) * parts.std(axis=0)
    for size in (1.0, abs(weights[effects.argmax()])):
        signs = np.round(weights / size)
        signs[(np.abs(signs) > 1) & (effects < _EXACT * y.std())] = 0.0
        if np.abs(signs).max() != 1 or np.count_nonzero(signs) < 2:
            continue
        if np.quantile(np.abs(y - size * (parts @ signs)), 0.95) <= _EXACT * y.std():
            return np.asarray(signs)
    return None
