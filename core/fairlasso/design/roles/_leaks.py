"""Target leakage: columns that restate it, and so would hide a bias or invent one."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fairlasso._arrays import Indices, Matrix, Vector
from fairlasso._bounds import LARGE_LEVEL, LONG_CATEGORY
from fairlasso.design._choices import Cause, Column, unusable
from fairlasso.design.roles._formulas import every_formula, factor_of_a_product, terms_of_a_sum
from fairlasso.design.roles._sample import Sample, correlations, unit_length
from fairlasso.design.roles._separation import Separation, separation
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
_OF_SEPARATION: dict[Separation | None, Cause] = {
    Separation.COPY: Cause.RESTATES_TARGET,
    Separation.COMPLETE: Cause.DECIDES,
}
_SAMPLE = 2_000
_FEWEST_ROWS = 12
SAME = 0.999  # the correlation from which one column restates another
_NEIGHBOURS = 4
_RANK_FOLLOWS = 0.2  # the least correlation with the target of its rank within a category


def restating_columns(sample: Sample, columns: list[Column]) -> dict[str, Column]:
    """The numbers and texts that give the target away, each left out with its reason."""
    if len(sample) < _FEWEST_ROWS:
        return {}
    columns = sorted(columns, key=lambda column: column.name)
    if sample.is_yes_or_no:
        causes = {each.name: _OF_SEPARATION.get(separation(sample, each)) for each in columns}
    else:
        causes = {**_restating(sample, columns)}
    leaks = {}
    for column in columns:
        cause = causes.get(column.name)
        if cause is not None:
            otherwise = column.kind if cause in _DOUBTFUL else None
            leaks[column.name] = unusable(column.name, _REASONS[cause], cause, otherwise=otherwise)
    return leaks


def _restating(sample: Sample, columns: list[Column]) -> dict[str, Cause]:
    some = sample.glance(_SAMPLE)
    numbers = [column.name for column in columns if sample.holds_numbers(column.name)]
    X = sample.numbers(numbers)[some]
    y = sample.y[some]
    alone = dict(_alone(X, y))
    leaks = dict(alone)
    searches = {Cause.PART_OF_A_SUM: terms_of_a_sum, Cause.PART_OF_A_PRODUCT: factor_of_a_product}
    for formula, search in searches.items():
        # A part that follows the target closely is needed to find the other parts. A copy of the
        # target would hide them, so the search runs both with and without such columns.
        for without in {frozenset(leaks), frozenset(leaks.keys() - alone.keys())}:
            for part in every_formula(search, X, y, without):
                # A formula says more about a column than a few rates do.
                if part not in leaks or leaks[part] is Cause.AT_RATES:
                    leaks[part] = formula
    texts = [c for c in columns if c.kind == "category" and not sample.holds_numbers(c.name)]
    levels = {c.name: np.where(sample.blank(c), -1, sample.codes(c))[some] for c in texts}
    bands = [name for name, codes in levels.items() if _are_bands(codes, y)]
    units = [codes for codes in levels.values() if 0 < codes.max() < LONG_CATEGORY]
    closeness = np.abs(unit_length(y) @ unit_length(np.nan_to_num(X)))
    for j in np.flatnonzero(closeness > _RANK_FOLLOWS):
        if j not in leaks and any(_are_bands_within(each, X[:, j], y) for each in units):
            leaks[int(j)] = Cause.AS_A_RANK
    return {numbers[j]: cause for j, cause in leaks.items()} | dict.fromkeys(bands, Cause.IN_BANDS)


def _alone(X: Matrix, y: Vector) -> Iterator[tuple[int, Cause]]:
    """The columns that restate y without the help of another."""
    strength = correlations(X, y, _FEWEST_ROWS)
    # Ranks also catch a logarithm or a percentile of the target, and survive a few typos.
    close = strength > 0.3
    of_ranks = correlations(X[:, close], y, LARGE_LEVEL, of_ranks=True)
    strength[close] = np.maximum(strength[close], of_ranks)
    copies = (y[:, None] == X).mean(axis=0) > max(0.9, 1 - np.mean(y != np.median(y)) / 4)
    for j in np.flatnonzero((strength > 0.15) | copies).tolist():
        if strength[j] > SAME or copies[j] or _only_rises(X[:, j], y):
            yield j, Cause.RESTATES_TARGET
        elif _few_rates(X[:, j], y):
            yield j, Cause.AT_RATES
        elif _are_bands(pd.factorize(X[:, j])[0], y):
            yield j, Cause.IN_BANDS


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
