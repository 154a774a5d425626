"""Clues → features: the values or bands of each, a number's trend, and the cells of two clues."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, islice
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy import sparse

from fairlasso._arrays import Indices, Vector, band_ends
from fairlasso._bounds import CLIPPED
from fairlasso.design import MAX_STEPS, LevelTerm, Term
from fairlasso.findings.known.regression import Regression

_BANDS = 5
_COARSE_BANDS = 3
_MAX_CROSSED_CELLS = 3_000_000  # rows × pairs of clues
_GIVEN_AWAY = 1e-8  # the share of a clue's variance that is left when the predictors fix it
_MAY_BE_CODES = 0.5  # and the share from which its own values say more than the predictors do


@dataclass(frozen=True, eq=False)
class Factor:
    """Some features, of which each row has one: the cell `codes`, at the size `values`."""

    columns: tuple[str, ...]
    codes: Indices  # from 0, with none unused
    values: Vector | None = None  # None for ones. A trend is one cell, with a value for each row

    @cached_property
    def matrix(self) -> Any:
        """Sparse, with a row for each feature and a column for each of the table's rows."""
        rows = len(self.codes)
        values = np.ones(rows) if self.values is None else self.values
        return sparse.csc_array((values, self.codes, np.arange(rows + 1))).tocsr()

    def sums(self, weights: Vector) -> Vector:
        """For each feature, its product with `weights`."""
        products = weights if self.values is None else weights * self.values
        return np.asarray(np.bincount(self.codes, products), dtype=float)

    def sizes(self, weights: Vector) -> Vector:
        """For each feature, its weighted sum of squares: for a cell, its rows."""
        return self.sums(weights if self.values is None else weights * self.values)

    def fitted(self, effects: Vector) -> Vector:
        """Each row's part of the fit, given an effect for each feature."""
        return effects[self.codes] if self.values is None else effects[0] * self.values


@dataclass(frozen=True, eq=False)
class Clue:
    name: str
    levels: Factor  # a category's values, or a number's bands
    trend: Factor | None = None
    coarse: Indices | None = None  # few enough levels to be crossed with another clue's
    as_codes: bool = False  # a number that is read as a category

    @classmethod
    def readings(cls, term: Term, regression: Regression) -> Iterator[Self]:
        """The ways to read a column at the regression's rows. Whole numbers may be codes too."""
        name = term.column.name
        if isinstance(term, LevelTerm):
            codes = _renumbered(term.categories.codes)
            yield cls(
                name, Factor((name,), codes), None, codes if codes.max() < MAX_STEPS else None
            )
            return
        # The predictors are taken out first. Age is nearly schooling plus experience, and bands
        # of age itself would show the regression's own misfit.
        excess = regression.beyond(term.numbers[:, None])[:, 0]
        unexplained = excess.var() / (term.numbers.var() or 1.0)
        if unexplained <= _GIVEN_AWAY:
            excess[:] = 0.0
        codes, values = pd.factorize(term.numbers, sort=True)
        if term.filled is not None:
            codes[term.filled] = len(values)
        trend = None
        if excess.any() and len(values) > 2:
            sizes = np.clip(excess / excess.std(), -CLIPPED, CLIPPED)
            trend = Factor((name,), np.zeros_like(codes), (sizes - sizes.mean()) / sizes.std())
        bands = Factor((name,), _bands(codes, len(values), excess, _BANDS))
        yield cls(name, bands, trend, _bands(codes, len(values), excess, _COARSE_BANDS))
        recur = MAX_STEPS < len(values) <= len(codes) / 2
        if recur and not (values % 1).any() and unexplained > _MAY_BE_CODES:
            yield cls(name, Factor((name,), _renumbered(codes)), as_codes=True)

    @property
    def factors(self) -> list[Factor]:
        return [self.levels] if self.trend is None else [self.trend, self.levels]


def _bands(codes: Indices, values: int, excess: Vector, count: int) -> Indices:
    """Equal bands of a number's excess. `codes` number its values, and then the blank.

    A blank is a band of its own. So is a common value, or each of a few: rows that share one differ
    in their excess only by their predictors.
    """
    if values <= MAX_STEPS:
        return _renumbered(codes)
    is_banded = (np.bincount(codes)[codes] * _BANDS < len(codes)) & (codes < values)
    rest = excess[is_banded]
    ends = band_ends(rest, count) if len(rest) else rest
    return _renumbered(np.where(is_banded, values + 1 + np.searchsorted(ends, excess), codes))


def _renumbered(codes: Indices) -> Indices:
    return np.asarray((np.cumsum(np.bincount(codes) > 0) - 1)[codes])


def crossings(clues: Sequence[Clue]) -> Iterator[Factor]:
    """The cells of each two coarse clues. Where they are too many, of those with fewest levels."""
    coarse = [(each.name, each.coarse) for each in clues if each.coarse is not None]
    coarse.sort(key=lambda pair: pair[1].max())
    # Among the first clues, every pair comes before any pair with a later one.
    pairs = sorted(combinations(range(len(coarse)), 2), key=max)
    for j, k in islice(pairs, _MAX_CROSSED_CELLS // len(clues[0].levels.codes)):
        (first, codes), (second, others) = coarse[j], coarse[k]
        yield Factor((first, second), _renumbered(codes * (others.max() + 1) + others))
