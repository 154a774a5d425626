"""Least squares of the target on a few yes/no columns, adjusted for every predictor.

Both are taken through the same projection on the predictors (Frisch–Waugh–Lovell).
"""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Self

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import lars_path

from fairlasso._arrays import Indices, Mask, Matrix, Vector
from fairlasso.findings.known.regression._observations import (
    Block,
    Curve,
    Observations,
    as_sparse,
    is_dense,
)
from fairlasso.findings.known.regression._standard_errors import Estimate, Sandwich
from fairlasso.solver import FixedEffects

TOGETHER = "(all columns together)"  # the source of the fitted rate
_SPARE_ROWS = 10
_FEWEST_SPARE = 2.5  # degrees of freedom, below which an interval means nothing
_MAX_NUMBERS = 2_000  # beyond which their normal equations take too long
_GIVEN_AWAY = 1e-8  # the share of an indicator's variance that is left when the predictors fix it
_ENTANGLED = 10  # the variance inflation factor that is usually taken for collinearity
_TOLERANCE = 1e-4  # in deviations of the target: what rounding leaves of an exact formula
# Shares of the spare rows. A confounder that is missed lands in the gap, so selection is generous:
# a needless column chosen for an indicator only widens the interval. One chosen for the target
# also fits some of a real gap, so the target gets fewer.
_FOR_INDICATORS = 0.35
_FOR_TARGET = 0.12
_MOST_ROWS = 1_000  # more spare rows than this buy no more columns, to bound the time


class Adjustment:
    """The projection on the predictors: all of them, if least squares can take them.

    Otherwise it keeps every category, and the numbers that go with the target or with `indicators`.
    """

    def __init__(self, sample: Observations, indicators: Matrix, *, rough: bool = False) -> None:
        """With `rough`, leverage is approximate."""
        self.sample = sample
        codes = [term.categories.codes for term in sample.categories.values()]
        rows = len(sample.y)
        # A small level's own curve touches few rows, so it is held as sparse columns.
        blocks = [(curve.column, sample.block(curve)) for curve in sample.own_curves()]
        small = [
            (name, block)
            for name, block in blocks
            if name in sample.categories or not is_dense(block, rows)
        ]
        large = [
            (name, block)
            for name, block in blocks
            if name in sample.numbers and is_dense(block, rows)
        ]
        self.local = as_sparse((block for _, block in small), rows)
        self.local_sources = [name for name, block in small for _ in block.values.T]
        self.numbers, self.sources = _number_columns(sample, large)
        count = len(self.sources)
        capacity = rows - indicators.shape[1] - _SPARE_ROWS
        self.is_selection = False
        levels_at_most = sum(int(each.max()) for each in codes) + len(self.local_sources)
        if count > _MAX_NUMBERS or (count > 1 and count + levels_at_most > capacity):
            levels = FixedEffects(np.empty((rows, 0)), codes, self.local)
            self.is_selection = count > min(max(capacity - levels.rank, 1), _MAX_NUMBERS)
            if self.is_selection:
                kept = _double_selection(levels, self.numbers, sample.y, indicators)
                self.numbers = self.numbers[:, kept]
                self.sources = [self.sources[j] for j in kept]
        self.projection = FixedEffects(self.numbers, codes, self.local, rough=rough)

    @cached_property
    def columns(self) -> tuple[str, ...]:
        """The names of the columns that are adjusted for."""
        return tuple(sorted({*self.sources, *self.sample.categories} - {TOGETHER}))

    @cached_property
    def leverage(self) -> Vector:
        """The diagonal of the hat matrix; with clusters, the leverage of each one's mean."""
        clusters = self.sample.clusters
        if clusters.codes is None:
            return self.projection.leverage
        return np.asarray(self.projection.explained(clusters.members) / clusters.sizes)

    @cached_property
    def entangled(self) -> set[str]:
        """The numbers that others nearly fix, as age is fixed by schooling and experience."""
        lines = np.unique(self.sources, return_index=True)[1]
        gram = self.projection.number_gram
        total = np.array([self.numbers[:, j].var() for j in lines]) * len(self.numbers)
        lines = lines[gram.diagonal()[lines] > _GIVEN_AWAY * total]
        length = np.sqrt(gram.diagonal()[lines])
        values, vectors = np.linalg.eigh(gram[np.ix_(lines, lines)] / np.outer(length, length))
        inflation = vectors**2 @ (1 / np.maximum(values, 1e-10))
        return {self.sources[j] for j in lines[inflation > _ENTANGLED]}


def _number_columns(
    sample: Observations, blocks: list[tuple[str, Block]]
) -> tuple[Matrix, list[str]]:
    """Each number, a yes/no column for its blanks, and its hinges; and the column behind each."""
    parts: list[tuple[str, Vector | Mask]] = []
    for name, term in sample.numbers.items():
        parts.append((name, term.numbers))
        if term.unknown is not None:
            parts.append((name, term.unknown))
    for curve in sample.curves:
        if curve.within is None:
            parts += [(curve.column, each) for each in sample.shared_columns(curve).T]
    steps = {c.within for c in sample.curves if c.within and c.within[0] in sample.numbers}
    parts += [(name, sample.numbers[name].numbers == value) for name, value in sorted(steps)]
    if sample.fitted_rate is not None:
        parts.append((TOGETHER, sample.fitted_rate))
    sources = [name for name, _ in parts]
    for name, block in blocks:
        sources += [name] * block.values.shape[1]
    numbers = np.zeros((len(sources), len(sample.y)))
    for row, (_, values) in zip(numbers, parts, strict=False):
        row[:] = values
    start = len(parts)
    for _, (rows, values) in blocks:
        numbers[start : start + values.shape[1], rows] = values.T
        start += values.shape[1]
    return numbers.T, sources


class Regression:
    """The target on `indicators` and the predictors."""

    def __init__(self, adjustment: Adjustment, indicators: Matrix, y: Vector | None = None) -> None:
        """`y` takes the place of the sample's target."""
        self.adjustment = adjustment
        self.sample = adjustment.sample
        self.indicators = indicators
        if y is None:
            y = self.sample.y
        self.y = y
        self._spread = float(y.std()) or 1.0
        self.tolerance = (_TOLERANCE * self._spread) ** 2  # a variance
        self._effects = adjustment.projection.fit(
            np.column_stack([(y - y.mean()) / self._spread, indicators])
        )
        self.unexplained: Vector = self._effects.residual[:, 0] * self._spread  # by the predictors
        self.indicator_residuals = np.asfortranarray(self._effects.residual[:, 1:])
        self._size = np.sqrt(np.einsum("ij,ij->j", indicators, indicators)) + 1e-150
        gram = (
            self.indicator_residuals.T @ self.indicator_residuals / np.outer(self._size, self._size)
        )
        values, vectors = np.linalg.eigh(gram)
        solid = values > _GIVEN_AWAY
        self._unknowable = vectors[:, ~solid]
        self._root = vectors[:, solid] / np.sqrt(values[solid]) / self._size[:, None]
        self.coefficients: Vector = self.coefficients_for(self.unexplained)
        self.residual: Vector = self.unexplained - self.indicator_residuals @ self.coefficients

    @classmethod
    def of(cls, sample: Observations, indicators: Matrix) -> Self:
        return cls(Adjustment(sample, indicators), indicators)

    def with_curves(self, curves: Sequence[Curve]) -> Self:
        if not curves:
            return self
        return self.of(replace(self.sample, curves=(*self.sample.curves, *curves)), self.indicators)

    @property
    def df(self) -> int:
        """The residual degrees of freedom."""
        return len(self.y) - self.adjustment.projection.rank - len(self._root.T)

    @cached_property
    def variance(self) -> float:
        """The noise's."""
        squares = float(self.residual @ self.residual)
        return max(squares / max(self.df, 1), self.tolerance)

    @cached_property
    def indicator_basis(self) -> Matrix:
        """Orthonormal columns for what the indicators add to the predictors."""
        return np.asarray(self.indicator_residuals @ self._root)

    def beyond(self, columns: Matrix) -> Matrix:
        """What the predictors and the indicators leave of other columns."""
        left = self.adjustment.projection.fit(columns).residual
        basis = self.indicator_basis
        return left - basis @ (basis.T @ left)

    def coefficients_for(self, targets: Matrix) -> Matrix:
        """The indicators' coefficients for other targets."""
        return np.asarray(self._root @ (self._root.T @ (self.indicator_residuals.T @ targets)))

    def influence(self, contrast: Vector) -> Vector:
        """Each row's influence on the estimate of this combination of the coefficients."""
        return np.asarray(self.indicator_residuals @ (self._root @ (contrast @ self._root)))

    def estimate(self, contrast: Vector) -> Estimate | None:
        """None where the predictors give the indicators away, or leave too few rows over."""
        scaled = contrast / self._size
        unknowable = np.linalg.norm(scaled @ self._unknowable) > 1e-4 * np.linalg.norm(scaled)
        if unknowable or self.sandwich.spare < _FEWEST_SPARE:
            return None
        found = self.sandwich.estimate(
            float(contrast @ self.coefficients), self.influence(contrast)
        )
        is_negligible = max(abs(found.value), found.std_error) < _TOLERANCE * self._spread
        return replace(found, value=0.0) if is_negligible else found

    def estimates(self) -> list[Estimate | None]:
        return [self.estimate(unit) for unit in np.eye(len(self.coefficients))]

    def contributions(self, of_indicators: Vector | None = None) -> Iterator[tuple[str, Vector]]:
        """What each predictor adds to each row's fit: of the target, or of some indicators."""
        adjustment = self.adjustment
        if of_indicators is None:
            blend = np.append(self._spread, -self.coefficients)
        else:
            blend = np.append(0.0, of_indicators)
        weights = self._effects.weights @ blend
        local_weights = self._effects.local @ blend
        sources = np.array(adjustment.sources)
        local_sources = np.array(adjustment.local_sources)

        def with_own_curves(name: str, added: Vector) -> tuple[str, Vector]:
            if name in adjustment.local_sources:
                added = added + adjustment.local @ np.where(local_sources == name, local_weights, 0)
            return name, added - added.mean()

        for name in dict.fromkeys(adjustment.sources):
            own = np.flatnonzero(sources == name)
            # The columns are contiguous.
            yield with_own_curves(name, weights[own] @ adjustment.numbers.T[own])
        terms = self.sample.categories.items()
        for (name, term), effects in zip(terms, self._effects.levels, strict=True):
            yield with_own_curves(name, np.asarray(effects @ blend)[term.categories.codes])

    def joint_contributions(self) -> Iterator[tuple[tuple[str, ...], Vector]]:
        """With the entangled columns as one, since only their sum is sure."""
        entangled = self.adjustment.entangled
        joint = np.zeros(len(self.y))
        for name, added in self.contributions():
            if name in entangled:
                joint += added
            else:
                yield (name,), added
        if entangled:
            yield tuple(sorted(entangled)), joint

    @cached_property
    def spreads(self) -> dict[str, float]:
        """For each column, the variance of what it adds to the fit; largest first."""
        spreads = {name: float(added @ added) / len(added) for name, added in self.contributions()}
        spreads.pop(TOGETHER, None)
        return dict(sorted(spreads.items(), key=lambda pair: -pair[1]))

    def count_coefficients(self, name: str) -> int:
        """The number of coefficients that this column takes."""
        if name in self.sample.categories:
            return len(self.sample.categories[name].categories.levels) - 1
        return self.adjustment.sources.count(name) + self.adjustment.local_sources.count(name)

    @cached_property
    def sandwich(self) -> Sandwich:
        clusters = self.sample.clusters
        basis = clusters.sums(self.indicator_residuals) @ self._root
        leverage = self.adjustment.leverage + np.einsum("ij,ij->i", basis, basis) / clusters.sizes
        return Sandwich(clusters, self.residual, leverage, is_rate=self.sample.is_rate)


def _double_selection(
    levels: FixedEffects, numbers: Matrix, y: Vector, indicators: Matrix
) -> Indices:
    """The numbers that go with the target or an indicator (Belloni and others, 2014)."""
    X = levels.fit(numbers).residual
    length = np.linalg.norm(X, axis=0)
    X /= np.where(length > 1e-9 * np.linalg.norm(numbers, axis=0), length, np.inf)
    targets = levels.fit(np.column_stack([y, indicators])).residual
    spare = min(levels.n - levels.rank, _MOST_ROWS)
    for_each_indicator = int(_FOR_INDICATORS * spare / max(indicators.shape[1], 1))
    chosen = [_first_to_enter(X, targets[:, 0], int(_FOR_TARGET * spare))]
    chosen += [_first_to_enter(X, indicator, for_each_indicator) for indicator in targets.T[1:]]
    return np.unique(np.concatenate(chosen))


def _first_to_enter(X: Matrix, target: Vector, count: int) -> Indices:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # it skips a duplicate column
        scaled = target / (np.linalg.norm(target) or 1.0) * len(target)
        active = lars_path(X, scaled, max_iter=max(count, 1), return_path=False)[1]
    return np.array(active, dtype=np.intp)
