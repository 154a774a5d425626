"""Least squares of the target on a few yes/no columns, adjusted for every predictor.

Both are taken through the same projection on the predictors (Frisch–Waugh–Lovell).
"""

import warnings
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from scipy.special import fdtrc
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import lars_path

from fairlasso._arrays import Indices, Mask, Matrix, Vector
from fairlasso.design import Design, LevelTerm, NumberTerm, Term, hinges
from fairlasso.findings.known._standard_errors import Clusters, Estimate, Sandwich
from fairlasso.solver import FixedEffects

TOGETHER = "(all columns together)"  # the source of the joint terms
_SPARE_ROWS = 10
_FEWEST_SPARE = 2.5  # degrees of freedom, below which an interval means nothing
_MAX_NUMBERS = 2_000  # beyond which their normal equations take too long
_GIVEN_AWAY = 1e-8  # the share of a flag's variance that is left when the predictors fix it
_ENTANGLED = 10  # the variance inflation factor that is usually taken for collinearity
_DUST = 1e-4  # in deviations of the target: what rounding leaves of an exact formula
# Shares of the spare rows. A confounder that is missed lands in the gap, so selection is generous:
# a needless column chosen for a flag only widens the interval. One chosen for the target also fits
# some of a real gap, so the target gets fewer.
_FOR_FLAGS = 0.35
_FOR_TARGET = 0.12
_MOST_ROWS = 1_000  # more spare rows than this buy no more columns, to bound the time


@dataclass(frozen=True)
class Curve:
    """Hinges in a number: for all rows, or with a slope of its own for one level's."""

    column: str
    knots: tuple[float, ...]
    within: tuple[str, str | float] | None = None  # a column, and its level or value


@dataclass(frozen=True, eq=False)
class Observations:
    """Some rows: their target (its logarithm on a log scale), predictors and people."""

    rows: Indices  # positions in the table
    y: Vector
    terms: tuple[Term, ...]
    clusters: Clusters
    curves: tuple[Curve, ...] = ()
    is_rate: bool = False
    # What no sum of single columns can follow: a rate's S-shape, and interactions.
    joint: Matrix | None = None

    @classmethod
    def of(cls, design: Design) -> Self:
        values = design.target.values[design.rows]
        y = np.log(values) if design.scale.log else values
        clusters, is_rate = Clusters.of(len(y), design.subjects), design.target.outcome is not None
        return cls(design.rows, y, design.terms, clusters, (), is_rate)

    def at(self, rows: Mask) -> Self:
        if rows.all():
            return self
        places = np.flatnonzero(rows)
        terms, clusters = tuple(term.at(places) for term in self.terms), self.clusters.at(rows)
        part = replace(self, rows=self.rows[rows], y=self.y[rows], terms=terms, clusters=clusters)
        return part if self.joint is None else replace(part, joint=self.joint[rows])

    def without(self, names: Collection[str]) -> Self:
        terms = tuple(term for term in self.terms if term.column.name not in names)
        curves = (c for c in self.curves if c.column not in names)
        curves = (c for c in curves if c.within is None or c.within[0] not in names)
        return replace(self, terms=terms, curves=tuple(curves))

    def without_predictors(self) -> Self:
        return replace(self, terms=(), curves=(), joint=None)

    def with_joint(self, columns: Matrix) -> Self:
        joint = columns if self.joint is None else np.hstack([self.joint, columns])
        return replace(self, joint=joint)

    @cached_property
    def numbers(self) -> dict[str, NumberTerm]:
        """In the order of their names, so that the order of the columns changes nothing."""
        return {name: t for name, t in self._by_name.items() if isinstance(t, NumberTerm)}

    @cached_property
    def categories(self) -> dict[str, LevelTerm]:
        return {name: t for name, t in self._by_name.items() if isinstance(t, LevelTerm)}

    def rows_at(self, column: str, level: str | float) -> Mask:
        if isinstance(level, str):
            return self.categories[column].categories.rows_in(level)
        return np.asarray(self.numbers[column].numbers == level)

    def basis(self, curve: Curve) -> Matrix:
        x = self.numbers[curve.column].numbers
        bends = hinges(x, np.array(curve.knots))
        if curve.within is None:
            return bends
        # Centred, so that the level's own effect stays with its column in the breakdown.
        inside, own = self.rows_at(*curve.within), np.column_stack([x, bends])
        own -= own[inside].sum(axis=0) / max(inside.sum(), 1)
        return np.asarray(own * inside[:, None])

    @cached_property
    def _by_name(self) -> dict[str, Term]:
        return dict(sorted({term.column.name: term for term in self.terms}.items()))


class Adjustment:
    """The projection on the predictors: all of them, if least squares can take them.

    Otherwise it keeps every category, and the numbers that go with the target or with `flags`.
    """

    def __init__(self, sample: Observations, flags: Matrix) -> None:
        self.sample = sample
        codes = [term.categories.codes for term in sample.categories.values()]
        self.numbers, self.sources = _number_columns(sample)
        count, rows = len(self.sources), len(sample.y)
        capacity = rows - flags.shape[1] - _SPARE_ROWS
        self.is_selection = False
        levels_at_most = sum(int(each.max()) for each in codes)
        if count > _MAX_NUMBERS or (count > 1 and count + levels_at_most > capacity):
            levels = FixedEffects(np.empty((rows, 0)), codes)
            self.is_selection = count > min(max(capacity - levels.rank, 1), _MAX_NUMBERS)
            if self.is_selection:
                kept = _double_selection(levels, self.numbers, sample.y, flags)
                self.numbers, self.sources = self.numbers[:, kept], [self.sources[j] for j in kept]
        self.projection = FixedEffects(self.numbers, codes)

    def beyond(self, columns: Matrix) -> Matrix:
        """Orthonormal columns for what these add. The predictors then keep their own parts."""
        left = self.projection.fit(columns / (np.linalg.norm(columns, axis=0) + 1e-150)).residual
        return np.asarray(left @ whitening(left))

    @cached_property
    def columns(self) -> tuple[str, ...]:
        """Those adjusted for."""
        return tuple(sorted({*self.sources, *self.sample.categories} - {TOGETHER}))

    @cached_property
    def leverage(self) -> Vector:
        """Of each cluster's mean."""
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


def _number_columns(sample: Observations) -> tuple[Matrix, list[str]]:
    """Each number, a yes/no column for its blanks, and its hinges; and the column behind each."""
    parts: list[tuple[str, Vector | Mask]] = [
        (name, values)
        for name, term in sample.numbers.items()
        for values in (term.numbers, term.unknown)
        if values is not None
    ]
    parts += [(curve.column, each) for curve in sample.curves for each in sample.basis(curve).T]
    steps = {c.within for c in sample.curves if c.within and c.within[0] in sample.numbers}
    parts += [(column, sample.rows_at(column, value)) for column, value in sorted(steps)]
    parts += [] if sample.joint is None else [(TOGETHER, each) for each in sample.joint.T]
    numbers = np.array([values for _, values in parts], dtype=float)
    return numbers.reshape(len(parts), len(sample.y)).T, [name for name, _ in parts]


class FTest(NamedTuple):
    weights: Vector
    variance: float  # of each weight
    p_value: float


class Regression:
    """The target on `flags` and the predictors."""

    def __init__(self, adjustment: Adjustment, flags: Matrix, y: Vector | None = None) -> None:
        """`y` takes the place of the sample's target."""
        self.adjustment, self.sample, self.flags = adjustment, adjustment.sample, flags
        self.y = y = self.sample.y if y is None else y
        self._spread = float(y.std()) or 1.0
        self.dust = (_DUST * self._spread) ** 2  # a variance
        self._effects = adjustment.projection.fit(
            np.column_stack([(y - y.mean()) / self._spread, flags])
        )
        self.unexplained: Vector = self._effects.residual[:, 0] * self._spread  # by the predictors
        self.flag_residuals = np.asfortranarray(self._effects.residual[:, 1:])
        self._size = np.sqrt(np.einsum("ij,ij->j", flags, flags)) + 1e-150
        gram = self.flag_residuals.T @ self.flag_residuals / np.outer(self._size, self._size)
        values, vectors = np.linalg.eigh(gram)
        solid = values > _GIVEN_AWAY
        self._unknowable = vectors[:, ~solid]
        self._root = vectors[:, solid] / np.sqrt(values[solid]) / self._size[:, None]
        self.coefficients: Vector = self.coefficients_for(self.unexplained)
        self.residual: Vector = self.unexplained - self.flag_residuals @ self.coefficients

    @classmethod
    def of(cls, sample: Observations, flags: Matrix) -> Self:
        return cls(Adjustment(sample, flags), flags)

    @property
    def df(self) -> int:
        """The residual degrees of freedom."""
        return len(self.y) - self.adjustment.projection.rank - len(self._root.T)

    @cached_property
    def variance(self) -> float:
        """The noise's."""
        squares = float(self.residual @ self.residual)
        return max(squares / max(self.df, 1), self.dust)

    @cached_property
    def flag_basis(self) -> Matrix:
        """Orthonormal columns for what the flags add to the predictors."""
        return np.asarray(self.flag_residuals @ self._root)

    def beyond(self, columns: Matrix) -> Matrix:
        """What the predictors and the flags leave of other columns."""
        left, basis = self.adjustment.projection.fit(columns).residual, self.flag_basis
        return left - basis @ (basis.T @ left)

    def test_of(self, basis: Matrix, residual: Vector, df: int) -> FTest:
        """Of further orthonormal columns, against a residual with `df` degrees of freedom."""
        weights, spare = residual @ basis, df - basis.shape[1]
        rest = residual - basis @ weights
        # The noise where the columns have their leverage, which may be wider than elsewhere.
        local = np.square(basis).sum(axis=1) @ rest**2 / len(weights) * len(rest) / spare
        variance = max(rest @ rest / spare, local, self.dust)
        if self.sample.clusters.codes is not None:
            variance *= self.sandwich.design_effect(basis)
        p_value = fdtrc(len(weights), spare, weights @ weights / len(weights) / variance)
        return FTest(weights, float(variance), float(p_value))

    def coefficients_for(self, targets: Matrix) -> Matrix:
        """The flags' coefficients for other targets."""
        return np.asarray(self._root @ (self._root.T @ (self.flag_residuals.T @ targets)))

    def weights(self, contrast: Vector) -> Vector:
        """The rows' weights in the sum that estimates this combination of the coefficients."""
        return np.asarray(self.flag_residuals @ (self._root @ (contrast @ self._root)))

    def estimate(self, contrast: Vector) -> Estimate | None:
        """None where the predictors give the flags away, or leave too few rows over."""
        scaled = contrast / self._size
        unknowable = np.linalg.norm(scaled @ self._unknowable) > 1e-4 * np.linalg.norm(scaled)
        if unknowable or self.sandwich.spare < _FEWEST_SPARE:
            return None
        found = self.sandwich.estimate(float(contrast @ self.coefficients), self.weights(contrast))
        is_dust = max(abs(found.value), found.std_error) < _DUST * self._spread
        return replace(found, value=0.0) if is_dust else found

    def estimates(self) -> list[Estimate | None]:
        return [self.estimate(unit) for unit in np.eye(len(self.coefficients))]

    def contributions(self, of_flags: Vector | None = None) -> Iterator[tuple[str, Vector]]:
        """What each predictor adds to each row's fit: of the target, or of a blend of the flags."""
        adjustment, blend = self.adjustment, np.append(self._spread, -self.coefficients)
        blend = blend if of_flags is None else np.append(0.0, of_flags)
        weights, sources = self._effects.weights @ blend, np.array(adjustment.sources)
        for name in dict.fromkeys(adjustment.sources):
            own = np.flatnonzero(sources == name)
            added = weights[own] @ adjustment.numbers.T[own]  # the columns are contiguous
            yield name, added - added.mean()
        terms = self.sample.categories.items()
        for (name, term), effects in zip(terms, self._effects.levels, strict=True):
            added = np.asarray(effects @ blend)[term.categories.codes]
            yield name, added - added.mean()

    def joint_contributions(self) -> Iterator[tuple[tuple[str, ...], Vector]]:
        """With the entangled columns as one, since only their sum is sure."""
        entangled, joint = self.adjustment.entangled, np.zeros(len(self.y))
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

    def weights_taken(self, name: str) -> int:
        """By this column."""
        if name in self.sample.categories:
            return len(self.sample.categories[name].categories.levels) - 1
        return self.adjustment.sources.count(name)

    @cached_property
    def sandwich(self) -> Sandwich:
        clusters = self.sample.clusters
        basis = clusters.sums(self.flag_residuals) @ self._root
        leverage = self.adjustment.leverage + np.einsum("ij,ij->i", basis, basis) / clusters.sizes
        return Sandwich(clusters, self.residual, leverage, is_rate=self.sample.is_rate)


def flags_of(codes: Indices, levels: Sequence[int]) -> Matrix:
    """A yes/no column for each of `levels`."""
    return np.asarray(codes[:, None] == np.array(levels, dtype=np.intp), dtype=float)


def whitening(columns: Matrix) -> Matrix:
    """What makes columns of length 1 at most orthonormal, less those that rounding alone leaves."""
    values, vectors = np.linalg.eigh(columns.T @ columns)
    return np.asarray(vectors[:, values > 1e-8] / np.sqrt(values[values > 1e-8]))


def _double_selection(levels: FixedEffects, numbers: Matrix, y: Vector, flags: Matrix) -> Indices:
    """The numbers that go with the target or a flag (Belloni, Chernozhukov and Hansen, 2014)."""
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
