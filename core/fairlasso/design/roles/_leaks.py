"""Target leakage: columns that restate it, and so would hide a bias or invent one."""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd
from scipy.stats import rankdata

from fairlasso._arrays import Indices, Matrix, Vector
from fairlasso._bounds import LARGE_LEVEL, LONG_CATEGORY
from fairlasso.design._choices import Cause, Column, unusable
from fairlasso.design.encoding import misses, settles
from fairlasso.design.roles._sample import Sample, unit_length
from fairlasso.messages import columns as messages

_REASONS = {
    Cause.RESTATES_TARGET: messages.RESTATES_TARGET,
    Cause.IN_BANDS: messages.IN_BANDS,
    Cause.AS_A_RANK: messages.AS_A_RANK,
    Cause.AT_RATES: messages.AT_RATES,
    Cause.PART_OF_A_SUM: messages.PART_OF_A_SUM,
    Cause.PART_OF_A_PRODUCT: messages.PART_OF_A_PRODUCT,
    Cause.DECIDES: messages.DECIDES,
}
# A formula is exact. A real pay scale or a real threshold looks just like these, though.
_DOUBTFUL = (Cause.IN_BANDS, Cause.AS_A_RANK, Cause.DECIDES)
_SAMPLE = 2_000
_FEWEST_ROWS = 12
SAME = 0.999  # the correlation from which one column restates another
_NEIGHBOURS = 4
_RANK_FOLLOWS = 0.2  # the least correlation with the target of its rank within a category
_MAX_PARTS = 12
_EXACT = 0.003  # the misfit that rounding explains, in deviations of the target
_ROUNDED_TOTAL = 0.1
_PERIODS = np.array([12.0, 13.0, 14.0, 24.0, 26.0, 52.0])  # pay days in a year
# Any other weight makes a pay formula, whose terms are honest predictors.
_WEIGHTS = np.concatenate([[1.0], _PERIODS, 1 / _PERIODS])


def restating_columns(sample: Sample, columns: list[Column]) -> dict[str, Column]:
    """The numbers and texts that give the target away, each left out with its reason."""
    if len(sample) < _FEWEST_ROWS:
        return {}
    columns = sorted(columns, key=lambda column: column.name)
    is_yes_or_no = np.isin(sample.y, (0, 1)).all()
    causes = _deciding(sample, columns) if is_yes_or_no else _restating(sample, columns)
    leaks = {}
    for column in columns:
        cause = causes.get(column.name)
        if cause is not None:
            otherwise = column.kind if cause in _DOUBTFUL else None
            leaks[column.name] = unusable(column.name, _REASONS[cause], cause, otherwise=otherwise)
    return leaks


def _deciding(sample: Sample, columns: list[Column]) -> dict[str, Cause]:
    """The columns that the outcome can be read off, which is called complete separation.

    It may be read from a value, from a threshold, or from whether the column is filled in.
    """
    outcome = sample.y.astype(np.intp)
    causes = {}
    for column in columns:
        codes = sample.blank(column).astype(np.intp)
        if column.kind == "category":
            codes = sample.codes(column)
        elif not codes.any() and _has_a_threshold(sample.amounts(column), outcome):
            codes = outcome
        if settles(codes, outcome):
            is_score = column.kind != "category" and sample.codes(column).max() > 1
            is_copy = not is_score and not misses(codes, outcome)
            causes[column.name] = Cause.RESTATES_TARGET if is_copy else Cause.DECIDES
    return causes


def _has_a_threshold(values: Vector, outcome: Indices) -> bool:
    """Whether every yes lies on one side of some value, and every no on the other."""
    no = values[outcome == 0]
    yes = values[outcome == 1]
    if not len(no) or not len(yes):
        return False
    return bool(no.max() < yes.min() or yes.max() < no.min())


def _restating(sample: Sample, columns: list[Column]) -> dict[str, Cause]:
    some = sample.glance(_SAMPLE)
    numbers = [column.name for column in columns if sample.holds_numbers(column.name)]
    X = sample.numbers(numbers)[some]
    y = sample.y[some]
    alone = dict(_alone(X, y))
    leaks = dict(alone)
    searches = {Cause.PART_OF_A_SUM: terms_of_a_sum, Cause.PART_OF_A_PRODUCT: _factor_of_a_product}
    for formula, search in searches.items():
        # A part that follows the target closely is needed to find the other parts. A copy of the
        # target would hide them, so the search runs both with and without such columns.
        for without in {frozenset(leaks), frozenset(leaks.keys() - alone.keys())}:
            for part in _every_formula(search, X, y, without):
                # A formula says more about a column than a few rates do.
                if part not in leaks or leaks[part] is Cause.AT_RATES:
                    leaks[part] = formula
    texts = [c for c in columns if c.kind == "category" and not sample.holds_numbers(c.name)]
    levels = {c.name: np.where(sample.blank(c), -1, sample.codes(c))[some] for c in texts}
    bands = [name for name, codes in levels.items() if _are_bands(codes, y)]
    units = [codes for codes in levels.values() if 0 < codes.max() < LONG_CATEGORY]
    correlations = np.abs(unit_length(y) @ unit_length(np.nan_to_num(X)))
    for j in np.flatnonzero(correlations > _RANK_FOLLOWS):
        if j not in leaks and any(_are_bands_within(each, X[:, j], y) for each in units):
            leaks[int(j)] = Cause.AS_A_RANK
    return {numbers[j]: cause for j, cause in leaks.items()} | dict.fromkeys(bands, Cause.IN_BANDS)


def _every_formula(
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


def _alone(X: Matrix, y: Vector) -> Iterator[tuple[int, Cause]]:
    """The columns that restate y without the help of another."""
    complete = np.isfinite(X).all(axis=0)
    strength = np.zeros(X.shape[1])
    strength[complete] = _agreement(X[:, complete], y)
    for j in np.flatnonzero(~complete).tolist():
        known = np.isfinite(X[:, j])
        if known.sum() >= _FEWEST_ROWS:
            strength[j] = _agreement(X[known, j : j + 1], y[known])[0]
    copies = (y[:, None] == X).mean(axis=0) > max(0.9, 1 - np.mean(y != np.median(y)) / 4)
    for j in np.flatnonzero((strength > 0.15) | copies).tolist():
        if strength[j] > SAME or copies[j] or _only_rises(X[:, j], y):
            yield j, Cause.RESTATES_TARGET
        elif _few_rates(X[:, j], y):
            yield j, Cause.AT_RATES
        elif _are_bands(pd.factorize(X[:, j])[0], y):
            yield j, Cause.IN_BANDS


def _agreement(X: Matrix, y: Vector) -> Vector:
    """Ranks also catch a logarithm or a percentile of the target, and survive a few typos."""
    by_value = np.abs(unit_length(y) @ unit_length(X))
    close = np.flatnonzero(by_value > 0.3)
    if len(y) >= 30 and len(close):
        by_rank = np.abs(unit_length(rankdata(y)) @ unit_length(rankdata(X[:, close], axis=0)))
        by_value[close] = np.maximum(by_value[close], by_rank)
    return np.asarray(by_value)


def _only_rises(x: Vector, y: Vector) -> bool:
    """Whether x never falls as the target rises, like a tax with a threshold or a cap."""
    steps = np.diff(x[np.isfinite(x)])
    is_tie = np.diff(y[np.isfinite(x)]) == 0
    # Rows of equal target are sorted by their cells, so a step between them counts against both.
    either = np.count_nonzero(steps[is_tie])
    rises = either + np.count_nonzero(steps[~is_tie] > 0)
    falls = either + np.count_nonzero(steps[~is_tie] < 0)
    return bool(max(rises, falls) > LONG_CATEGORY and min(rises, falls) <= max(rises, falls) // 50)


def _are_bands_within(units: Indices, x: Vector, y: Vector) -> bool:
    large = np.flatnonzero(np.bincount(units[units >= 0]) >= LARGE_LEVEL)
    if len(large) < 2:
        return False
    for unit in large:
        rows = units == unit
        if not _are_bands(pd.factorize(x[rows])[0], y[rows]):
            return False
    return True


def _few_rates(x: Vector, y: Vector) -> bool:
    """Whether x is y times one of a few rates, as a pension of 5% or 6% is."""
    positive = (x > 0) & (y > 0)
    x = np.log(x[positive])
    y = np.log(y[positive])
    distinct = min(len(np.unique(x)), len(np.unique(y)))
    if distinct < 40:
        return False
    counts = np.unique(np.round((x - y) / (0.01 * y.std())), return_counts=True)[1]
    return bool(np.sort(counts)[-min(distinct // 8, 12) :].sum() >= 0.9 * len(y))


def _are_bands(codes: Indices, y: Vector) -> bool:
    """Whether the levels cut the sorted y into ranges, at places where nothing else parts it.

    A grade whose pay lies clear of the next is a real predictor, and must stay.
    """
    known = codes >= 0
    codes = pd.factorize(codes[known])[0]
    y = y[known]
    cuts = np.flatnonzero(np.diff(codes)) + 1
    if (
        len(y) < 30
        or not 1 <= len(cuts) < min(LONG_CATEGORY, len(y) / 5)
        or len(cuts) != codes.max()
    ):
        return False
    values = np.unique(y)
    if len(values) < max(2 * len(cuts) + 2, 2 * _NEIGHBOURS + 2) or (y[cuts] == y[cuts - 1]).any():
        return False
    spans = values[2 * _NEIGHBOURS - 1 :] - values[: 1 - 2 * _NEIGHBOURS]
    at_cuts = spans[np.clip(np.searchsorted(values, y[cuts]) - _NEIGHBOURS, 0, len(spans) - 1)]
    return bool(np.median(at_cuts) <= 4 * np.median(spans))


def terms_of_a_sum(X: Matrix, y: Vector, rounding: float = _EXACT) -> list[int]:
    """If y is a sum, difference or mean of columns: those that are added.

    For base = total − bonus that is the total alone, and the bonus stays a fair predictor.
    """
    X = np.nan_to_num(X)  # a blank part is nought
    for chosen, weights in _close_fits(X, y):
        parts = X[:, chosen]
        sizes = np.abs(weights)
        effects = sizes * parts.std(axis=0)
        usual = _WEIGHTS[np.abs(np.log(sizes[:, None] / _WEIGHTS + 1e-300)).argmin(axis=1)]
        for size in (usual, sizes[effects.argmax()]):
            tidy = np.where(sizes > size / 2, np.sign(weights) * size, 0.0)
            if np.count_nonzero(tidy) >= 2 and _is_exact(y - parts @ tidy, y, rounding):
                return [j for j, weight in zip(chosen, tidy, strict=True) if weight > 0]
    return []


def terms_of_a_weighted_sum(X: Matrix, y: Vector) -> list[int]:
    """If y is a sum of columns at any positive weights, as a total of marks is: those columns.

    A pay formula has a base amount too, and its terms are honest predictors.
    """
    X = np.nan_to_num(X)
    steps = np.diff(np.unique(y))
    if not len(steps):
        return []
    # A total may be rounded to whole marks, but a short scale is no rounded total.
    rounding = max(_EXACT, min(0.55 * steps.min() / y.std(), _ROUNDED_TOTAL))
    for chosen, _ in _close_fits(X, y):
        parts = X[:, chosen]
        weights = np.linalg.lstsq(parts, y)[0]
        matters = weights * parts.std(axis=0) > rounding * y.std()
        if matters.sum() >= 2 and _is_exact(y - parts @ np.maximum(weights, 0), y, rounding):
            return [j for j, does in zip(chosen, matters, strict=True) if does]
    return []


def _factor_of_a_product(X: Matrix, y: Vector) -> list[int]:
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
