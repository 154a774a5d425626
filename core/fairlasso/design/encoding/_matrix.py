"""The design matrix: terms → the columns of X, with indicators for levels and hinges for curves."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fairlasso._arrays import Indices, Mask, Matrix, Vector
from fairlasso._bounds import LONG_CATEGORY
from fairlasso._privacy import WHOLE_TABLE, Basis
from fairlasso._words import amount, quoted
from fairlasso.design.encoding._levels import POOLED, Categories
from fairlasso.design.encoding._screening import MAX_BENT, ScreeningFit
from fairlasso.design.encoding._splines import MAX_STEPS
from fairlasso.design.encoding._terms import LevelTerm, NumberTerm, Term, unusual
from fairlasso.errors import InputError

MAX_ENCODED_CELLS = 400_000_000


@dataclass(frozen=True)
class Feature:
    """A column of X, which holds (value − centre) / spread."""

    name: str
    column: str
    centre: float
    spread: float
    is_flag: bool
    basis: Basis = WHOLE_TABLE  # the people whom it sets apart
    bends: int | None = None  # for a hinge, max(x − knot, 0): the column of X that holds x
    knot: float | None = None


@dataclass(frozen=True, eq=False)
class Encoding:
    X: Matrix
    features: tuple[Feature, ...]
    levels: dict[int, Categories]  # the long categories, by their column of X
    with_indicators: dict[str, Categories]  # the other categories, with their rare levels pooled
    uncertain: dict[str, Mask]  # by column: the rows whose value was filled in or pooled


def encode_as_the_paper(
    terms: Sequence[Term], rows: int, subjects: Indices | None, *, standardize: bool
) -> Encoding:
    """Every number is straight, and a category's first level is its baseline."""
    parts = [_block(term, None) for term in terms]
    return _Columns(parts, rows, 0, subjects, standardize).encoding()


def encode(
    terms: Sequence[Term],
    y: Vector,
    subjects: Indices | None,
    *,
    standardize: bool,
    straight: Collection[str] = (),
) -> Encoding:
    """For the likelihood method: with hinges for the numbers that may bend.

    A long category takes one column, and an effect for every level.
    """
    long = [t for t in terms if isinstance(t, LevelTerm) and t.categories.distinct > LONG_CATEGORY]
    parts = [_block(term, y) for term in terms if term not in long]
    numbers = sum(isinstance(term, NumberTerm) for term in terms)
    spare = MAX_STEPS * min(numbers, MAX_BENT) + (LONG_CATEGORY + 2) * len(long)
    columns = _Columns(parts, len(y), spare, subjects, standardize)
    screening = ScreeningFit(columns.X, y, [term.categories.codes for term in long])
    free = np.flatnonzero([not (f.is_flag or f.column in straight) for f in columns.features])
    for k, term in enumerate(long):
        effects = screening.level_effects(k)
        if effects is None:
            columns.add_part(_indicators(term, y))
        else:
            columns.add_levels(term, effects)
    for j, knots in screening.knots(free, subjects).items():
        columns.add_hinges(j, knots)
    return columns.encoding()


@dataclass(frozen=True, eq=False)
class _Block:
    column: str
    numbers: Vector | None  # the column itself, for a number or a date
    codes: Indices | Mask | None
    indicators: dict[int, str]  # the codes that get a yes/no column, and its name
    uncertain: Mask | None
    categories: Categories | None = None

    @property
    def width(self) -> int:
        if self.numbers is None:
            return len(self.indicators)
        return 1 + len(self.indicators)

    def columns(self) -> Iterator[tuple[str, Vector | Mask]]:
        if self.numbers is not None:
            yield self.column, self.numbers
        for code, name in self.indicators.items():
            yield name, np.asarray(self.codes) == code


def _block(term: Term, y: Vector | None) -> _Block:
    return _indicators(term, y) if isinstance(term, LevelTerm) else _numbers(term)


def _numbers(term: NumberTerm) -> _Block:
    name = term.column.name
    filled = term.filled
    indicators = {1: f"{name} is missing"} if filled is not None and filled.sum() > 1 else {}
    return _Block(name, term.numbers, filled, indicators, filled)


def _indicators(term: LevelTerm, y: Vector | None) -> _Block:
    name = term.column.name
    categories = term.categories.pool() if y is None else term.categories.pool(LONG_CATEGORY)
    levels = categories.levels
    baseline = 0 if y is None or len(levels) == 2 else _typical_level(categories, y)
    indicators = {
        code: f"{name} = {level}" for code, level in enumerate(levels) if code != baseline
    }
    uncertain = categories.rows_in(POOLED)
    if term.unknown is not None:
        uncertain |= term.unknown
    return _Block(name, None, categories.codes, indicators, uncertain, categories)


def _typical_level(categories: Categories, y: Vector) -> int:
    """The middle row's level, with the levels in order of their mean target.

    The lasso shrinks every level towards the baseline. An unusual one would need a weight for each
    of the others, and lose them all.
    """
    counts = categories.counts
    order = np.argsort((np.bincount(categories.codes, y) / counts).round(9), kind="stable")
    return int(order[np.searchsorted(counts[order].cumsum(), len(y) / 2)])


class _Columns:
    """X, written in place a column at a time. Its `spare` columns take no memory until used."""

    def __init__(
        self,
        parts: list[_Block],
        rows: int,
        spare: int,
        subjects: Indices | None,
        standardize: bool,
    ) -> None:
        width = sum(part.width for part in parts)
        if rows * width > MAX_ENCODED_CELLS:
            widest = sorted(parts, key=lambda part: -part.width)[:3]
            raise InputError(
                f"Encoded, the table would have {rows:,} rows of {width:,} predictors, more than "
                f"the limit of {MAX_ENCODED_CELLS:,} cells. Exclude some columns; the widest are "
                f"{quoted(part.column for part in widest)}."
            )
        self._X = np.empty((rows, width + spare), order="F")
        self._subjects = subjects
        self._standardize = standardize
        self._parts: list[_Block] = []
        self._levels: dict[int, Categories] = {}
        self._unknown_levels: dict[str, Mask] = {}
        self.features: list[Feature] = []
        for part in parts:
            self.add_part(part)

    @property
    def X(self) -> Matrix:
        return self._X[:, : len(self.features)]

    def encoding(self) -> Encoding:
        categories = {p.column: p.categories for p in self._parts if p.categories is not None}
        uncertain = {p.column: p.uncertain for p in self._parts if p.uncertain is not None}
        uncertain |= self._unknown_levels
        return Encoding(self.X, tuple(self.features), self._levels, categories, uncertain)

    def add_part(self, part: _Block) -> None:
        self._parts.append(part)
        for name, values in part.columns():
            if self._add(name, part.column, values):
                basis = Basis.of(unusual(values), self._subjects)
                self.features[-1] = replace(self.features[-1], basis=basis)

    def add_levels(self, term: LevelTerm, effects: Vector) -> None:
        name = term.column.name
        if self._add(f"{name} ({len(term.categories.levels):,} values)", name, effects):
            self._levels[len(self.features) - 1] = term.categories
            if term.unknown is not None:
                self._unknown_levels[name] = term.unknown

    def add_hinges(self, j: int, knots: Vector) -> None:
        """The `knots` are values of X's column j."""
        number = self.features[j]
        values = self._X[:, j] * number.spread + number.centre
        for place in knots:
            knot = float(place * number.spread + number.centre)
            name = f"{number.name} above {amount(knot, 4)}"
            if self._add(name, number.column, np.maximum(values - knot, 0.0)):
                self.features[-1] = replace(self.features[-1], bends=j, knot=knot)

    def _add(self, name: str, source: str, values: Vector | Mask) -> bool:
        """Whether they vary, and so were added."""
        column = self._X[:, len(self.features)]
        centre = float(values.mean())
        np.subtract(values, centre, out=column)
        deviation = float(np.sqrt(column @ column / len(column)))
        if deviation <= 1e-13 * abs(centre):
            return False
        spread = deviation if self._standardize else 1.0
        column /= spread
        self.features.append(Feature(name, source, centre, spread, is_flag=values.dtype == bool))
        return True
