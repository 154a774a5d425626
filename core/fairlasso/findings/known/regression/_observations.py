"""The rows of a regression, with their predictors and the curves in those."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self, TypeAlias

import numpy as np
from scipy import sparse

from fairlasso._arrays import Indices, Mask, Matrix, Vector
from fairlasso.design import Design, LevelTerm, NumberTerm, Term, hinges
from fairlasso.findings.known.regression._standard_errors import Clusters

Place: TypeAlias = tuple[str, str | float]  # a column, and its level or value


@dataclass(frozen=True)
class Curve:
    """How a column's effect departs from one straight line, or one effect for each level.

    For all rows, it is hinges in a number, or its product with another. `within` one level's rows,
    it is their own slope and hinges in a number, or their own effects of a category.
    """

    column: str
    knots: tuple[float, ...] = ()
    within: Place | None = None
    times: str | None = None

    @property
    def columns(self) -> set[str]:
        other = self.times if self.within is None else self.within[0]
        return {self.column} if other is None else {self.column, other}


class Block(NamedTuple):
    """Centred orthonormal columns, which are zero outside `rows`."""

    rows: Indices | slice
    values: Matrix


@dataclass(frozen=True, eq=False)
class Observations:
    """Some rows: their target (its logarithm on a log scale), predictors and people."""

    rows: Indices  # positions in the table
    y: Vector
    terms: tuple[Term, ...]
    clusters: Clusters
    curves: tuple[Curve, ...] = ()
    is_rate: bool = False
    # For a rate: the S-shape that no sum of the predictors can follow.
    fitted_rate: Vector | None = None

    @classmethod
    def of(cls, design: Design) -> Self:
        values = design.target.values[design.rows]
        y = np.log(values) if design.scale.log else values
        clusters = Clusters.of(len(y), design.subjects)
        is_rate = not design.target.kind.is_amount
        return cls(design.rows, y, design.terms, clusters, (), is_rate)

    def at(self, rows: Mask) -> Self:
        if rows.all():
            return self
        places = np.flatnonzero(rows)
        terms = tuple(term.at(places) for term in self.terms)
        clusters = self.clusters.at(rows)
        part = replace(self, rows=self.rows[rows], y=self.y[rows], terms=terms, clusters=clusters)
        if self.fitted_rate is None:
            return part
        return replace(part, fitted_rate=self.fitted_rate[rows])

    def without(self, names: Collection[str]) -> Self:
        terms = tuple(term for term in self.terms if term.column.name not in names)
        curves = tuple(curve for curve in self.curves if curve.columns.isdisjoint(names))
        return replace(self, terms=terms, curves=curves)

    def without_predictors(self) -> Self:
        return replace(self, terms=(), curves=(), fitted_rate=None)

    @cached_property
    def numbers(self) -> dict[str, NumberTerm]:
        """In the order of their names, so that the order of the columns changes nothing."""
        return {name: t for name, t in self._by_name.items() if isinstance(t, NumberTerm)}

    @cached_property
    def categories(self) -> dict[str, LevelTerm]:
        return {name: t for name, t in self._by_name.items() if isinstance(t, LevelTerm)}

    def rows_at(self, place: Place) -> Indices:
        column, level = place
        if isinstance(level, str):
            return self.categories[column].rows_by_level.get(level, np.empty(0, dtype=np.intp))
        return np.flatnonzero(self.numbers[column].numbers == level)

    def shared_columns(self, curve: Curve) -> Matrix:
        """Those of a curve for all rows."""
        x = self.numbers[curve.column].numbers
        if curve.times is None:
            return hinges(x, np.array(curve.knots))
        other = self.numbers[curve.times].numbers
        return np.asarray(((x - x.mean()) * (other - other.mean()))[:, None])

    def block(self, curve: Curve) -> Block:
        """Centred, so that a level's own effect stays with its column in the breakdown."""
        rows = slice(None) if curve.within is None else self.rows_at(curve.within)
        if curve.times is not None:
            columns = self.shared_columns(curve)
        elif curve.column in self.categories:
            codes = self.categories[curve.column].categories.codes[rows]
            columns = indicators_of(codes, np.unique(codes).tolist())
        else:
            x = self.numbers[curve.column].numbers[rows]
            columns = np.column_stack([x, hinges(x, np.array(curve.knots))])
        if not len(columns):
            return Block(rows, np.empty((0, 0)))
        columns -= columns[0].copy()  # or rounding would give a constant column some length
        columns -= columns.mean(axis=0)
        gram = columns.T @ columns
        length = np.sqrt(gram.diagonal()) + 1e-150
        return Block(rows, columns @ (whitening(gram / np.outer(length, length)) / length[:, None]))

    def own_curves(self) -> list[Curve]:
        """Those within a level, each with all the knots that it got in any round."""
        knots: dict[Curve, list[float]] = defaultdict(list)
        for curve in self.curves:
            if curve.within is not None:
                knots[replace(curve, knots=())] += curve.knots
        return [replace(curve, knots=tuple(own)) for curve, own in knots.items()]

    @cached_property
    def _by_name(self) -> dict[str, Term]:
        return dict(sorted({term.column.name: term for term in self.terms}.items()))


def is_dense(block: Block, rows: int) -> bool:
    """Dense products are so much faster that they win where a block has an eighth of the rows."""
    return 8 * len(block.values) > rows


def as_dense(blocks: Sequence[Block], rows: int) -> Matrix:
    """Side by side."""
    matrix = np.zeros((rows, sum(block.values.shape[1] for block in blocks)))
    start = 0
    for own, values in blocks:
        matrix[own, start : start + values.shape[1]] = values
        start += values.shape[1]
    return matrix


def as_sparse(blocks: Iterable[Block], rows: int) -> Any:
    """Side by side."""
    values = [np.empty(0)]
    places = [np.empty(0, dtype=np.intp)]
    lengths = [0]
    for own, block in blocks:
        values.append(block.T.ravel())
        places.append(np.tile(np.arange(rows) if isinstance(own, slice) else own, block.shape[1]))
        lengths += [len(block)] * block.shape[1]
    parts = np.concatenate(values), np.concatenate(places), np.cumsum(lengths)
    return sparse.csc_array(parts, shape=(rows, len(lengths) - 1)).tocsr()


def whitening(gram: Matrix, tolerance: float = 1e-10) -> Matrix:
    """What makes columns of length 1 at most orthonormal, less those that rounding alone leaves."""
    values, vectors = np.linalg.eigh(gram)
    return np.asarray(vectors[:, values > tolerance] / np.sqrt(values[values > tolerance]))


def indicators_of(codes: Indices, levels: Sequence[int]) -> Matrix:
    """A yes/no column for each of `levels`."""
    return np.asarray(codes[:, None] == np.array(levels, dtype=np.intp), dtype=float)
