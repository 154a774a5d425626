"""Least squares of the target on a few yes/no columns, adjusted for every predictor."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fairlasso._arrays import Indices, Mask, Matrix, Vector
from fairlasso.design import Design, LevelTerm, NumberTerm, Term
from fairlasso.findings.known._errors import Clusters, Estimate, Sandwich
from fairlasso.findings.known._selection import confounders
from fairlasso.solver import FixedEffects

_SPARE_ROWS = 10
_FEWEST_SPARE = 2.5  # degrees of freedom, below which an interval means nothing
_MAX_NUMBERS = 2_000  # beyond which their normal equations take too long
_GIVEN_AWAY = 1e-8  # the share of a flag's variance that is left when the predictors fix it
_ENTANGLED = 100  # a variance inflation at which a weight's error is ten times its usual size
_GLANCE = 30_000
_DUST = 1e-4  # in deviations of the target: what rounding leaves of an exact formula


@dataclass(frozen=True, eq=False)
class Sample:
    """Some rows: their target (its logarithm on a log scale), predictors and people."""

    rows: Indices  # positions in the table
    y: Vector
    terms: tuple[Term, ...]
    clusters: Clusters

    @classmethod
    def of(cls, design: Design) -> "Sample":
        values = design.target.values[design.rows]
        y = np.log(values) if design.scale.log else values
        return cls(design.rows, y, design.terms, Clusters.of(len(y), design.subjects))

    def at(self, rows: Mask) -> "Sample":
        if rows.all():
            return self
        terms = tuple(_term_at(term, np.flatnonzero(rows)) for term in self.terms)
        return Sample(self.rows[rows], self.y[rows], terms, self.clusters.at(rows))

    def without(self, names: Collection[str]) -> "Sample":
        return replace(self, terms=tuple(t for t in self.terms if t.column.name not in names))


def _term_at(term: Term, rows: Indices) -> Term:
    if isinstance(term, LevelTerm):
        return replace(term, categories=term.categories.at(rows))
    filled = None if term.filled is None else term.filled[rows]
    return replace(term, numbers=term.numbers[rows], filled=filled)


class Adjustment:
    """The projection on a sample's predictors: all of them, if least squares can take them.

    Otherwise it keeps every category, and the numbers that go with the target or with `flags`.
    """

    def __init__(self, sample: Sample, flags: Matrix) -> None:
        self.sample = sample
        self.categories = [term for term in sample.terms if isinstance(term, LevelTerm)]
        codes = [term.categories.codes for term in self.categories]
        self.numbers, self.sources = _number_columns(sample)
        count, rows = len(self.sources), len(sample.y)
        capacity = rows - flags.shape[1] - _SPARE_ROWS
        self.is_selection = False
        levels_at_most = sum(int(each.max()) for each in codes)
        if count > _MAX_NUMBERS or (count > 1 and count + levels_at_most > capacity):
            levels = FixedEffects(np.empty((rows, 0)), codes)
            self.is_selection = count > min(max(capacity - levels.rank, 1), _MAX_NUMBERS)
            if self.is_selection:
                kept = confounders(levels, self.numbers, sample.y, flags)
                self.numbers, self.sources = self.numbers[:, kept], [self.sources[j] for j in kept]
        self.projection = FixedEffects(self.numbers, codes)

    @cached_property
    def columns(self) -> tuple[str, ...]:
        """Those adjusted for, in the table's order."""
        used = {*self.sources, *(term.column.name for term in self.categories)}
        return tuple(term.column.name for term in self.sample.terms if term.column.name in used)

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
        glance = self.numbers[:: len(self.numbers) // _GLANCE + 1]
        centred = glance - glance.mean(axis=0)
        varying = np.flatnonzero(length := np.linalg.norm(centred, axis=0))
        gram = (centred.T @ centred)[np.ix_(varying, varying)]
        values, vectors = np.linalg.eigh(gram / np.outer(length[varying], length[varying]))
        inflation = vectors**2 @ (1 / np.maximum(values, 1e-10))
        return {self.sources[j] for j in varying[inflation > _ENTANGLED]}


def _number_columns(sample: Sample) -> tuple[Matrix, list[str]]:
    """Each number, and a yes/no column for its gaps, with the name of the column behind each."""
    parts = [
        (term.column.name, values)
        for term in sample.terms
        if isinstance(term, NumberTerm)
        for values in (term.numbers, term.filled)
        if values is not None
    ]
    numbers = np.array([values for _, values in parts], dtype=float)
    return numbers.reshape(len(parts), len(sample.y)).T, [name for name, _ in parts]


class Regression:
    """The target on `flags` and the predictors, with both taken through the same projection."""

    def __init__(self, adjustment: Adjustment, flags: Matrix) -> None:
        self.adjustment, y = adjustment, adjustment.sample.y
        self._spread = float(y.std()) or 1.0
        self._effects = adjustment.projection.fit(
            np.column_stack([(y - y.mean()) / self._spread, flags])
        )
        self.unexplained: Vector = self._effects.residual[:, 0] * self._spread  # by the predictors
        self._flags = np.asfortranarray(self._effects.residual[:, 1:])
        self._size = np.sqrt(np.einsum("ij,ij->j", flags, flags)) + 1e-150
        gram = self._flags.T @ self._flags / np.outer(self._size, self._size)
        values, vectors = np.linalg.eigh(gram)
        solid = values > _GIVEN_AWAY
        self._unknowable = vectors[:, ~solid]
        self._root = vectors[:, solid] / np.sqrt(values[solid]) / self._size[:, None]
        self.coefficients: Vector = self._root @ (self.unexplained @ self._flags @ self._root)
        self.residual: Vector = self.unexplained - self._flags @ self.coefficients

    def weights(self, contrast: Vector) -> Vector:
        """The rows' weights in the sum that estimates this combination of the coefficients."""
        return np.asarray(self._flags @ (self._root @ (contrast @ self._root)))

    def estimate(self, contrast: Vector) -> Estimate | None:
        """None where the predictors give the flags away, or leave too few rows over."""
        scaled = contrast / self._size
        unknowable = np.linalg.norm(scaled @ self._unknowable) > 1e-4 * np.linalg.norm(scaled)
        if unknowable or self.sandwich.spare < _FEWEST_SPARE:
            return None
        found = self.sandwich.estimate(float(contrast @ self.coefficients), self.weights(contrast))
        is_dust = max(abs(found.value), found.error) < _DUST * self._spread
        return replace(found, value=0.0) if is_dust else found

    def estimates(self) -> list[Estimate | None]:
        return [self.estimate(unit) for unit in np.eye(len(self.coefficients))]

    def contributions(self) -> Iterator[tuple[str, Vector]]:
        """What each predictor adds to each row's fit. A number with gaps comes twice."""
        adjustment, blend = self.adjustment, np.append(self._spread, -self.coefficients)
        weights = self._effects.weights @ blend
        for name, values, weight in zip(
            adjustment.sources, adjustment.numbers.T, weights, strict=True
        ):
            yield name, weight * (values - values.mean())
        for term, effects in zip(adjustment.categories, self._effects.levels, strict=True):
            yield term.column.name, np.asarray(effects @ blend)[term.categories.codes]

    @cached_property
    def sandwich(self) -> Sandwich:
        clusters = self.adjustment.sample.clusters
        basis = clusters.sums(self._flags) @ self._root
        leverage = self.adjustment.leverage + np.einsum("ij,ij->i", basis, basis) / clusters.sizes
        return Sandwich(clusters, self.residual, leverage)


def flags_of(codes: Indices, levels: Sequence[int]) -> Matrix:
    """A yes/no column for each of `levels`."""
    return np.asarray(codes[:, None] == np.array(levels, dtype=np.intp), dtype=float)
