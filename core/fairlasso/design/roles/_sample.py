"""The systematic sample on which roles are judged, and F tests of nested linear models on it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
from scipy.special import fdtrc
from scipy.stats import rankdata

from fairlasso._arrays import Indices, Mask, Matrix, Vector, evenly_spaced
from fairlasso._bounds import CLIPPED, LARGEST, MOST_COLUMNS
from fairlasso.design._choices import Column
from fairlasso.design.encoding import fitted_levels
from fairlasso.solver import FixedEffects
from fairlasso.tables import Table

_MAX_ROWS = 20_000  # several for each of a large employer's few thousand titles
_MAX_CELLS = 20_000_000
_MAX_DOTTED_CODES = 40  # such as jobs 1.1 to 3.4; more fractions than this are a measurement
FEW_STEPS = 8  # so short a scale is an order and no amount
MAX_CANDIDATES = 500  # more columns of one sort are measurements, too many to try one by one


class Sample:
    """Some of `rows`, spread evenly over the target and in its order, whatever the table's."""

    def __init__(self, table: Table, rows: Indices, y: Vector) -> None:
        """`y` is the target for every row of the table."""
        self.table = table
        self.total = len(rows)
        most = min(_MAX_ROWS, max(1_000, _MAX_CELLS // table.values.shape[1]))
        self.rows = rows[content_order(table, rows, y, evenly_spaced(len(rows), most))]
        self.y = y[self.rows]
        floats = [str(name) for name, dtype in table.values.dtypes.items() if dtype.kind == "f"]
        self._position = {name: j for j, name in enumerate(floats)}
        self._codes: dict[str, Indices] = {}

    def glance(self, size: int) -> Indices:
        """The positions of a smaller sample."""
        return evenly_spaced(len(self), size)

    def __len__(self) -> int:
        return len(self.rows)

    def holds_numbers(self, name: str) -> bool:
        return name in self._position

    def numbers(self, names: list[str]) -> Matrix:
        """Columns of numbers, with NaN for a blank."""
        return self._numbers[:, [self._position[name] for name in names]]

    def amounts(self, column: Column) -> Vector:
        """A column as numbers, even if it holds dates or was read as text."""
        if self.holds_numbers(column.name):
            return self._numbers[:, self._position[column.name]]
        if column.kind == "date":
            dates = self.table.dates(column.name).iloc[self.rows]
            return np.asarray((dates - dates.min()).dt.days, dtype=float)
        return np.clip(self.table.numbers(column.name)[self.rows], -LARGEST, LARGEST)

    def codes(self, column: Column) -> Indices:
        """A code from 0 for each value; the blank has one too."""
        name = column.name
        if name not in self._codes:
            if self.holds_numbers(name):
                codes = pd.factorize(self.amounts(column))[0]
            elif column.kind == "category":
                codes = fitted_levels(self.table, column).codes[self.rows]
            else:
                codes = pd.factorize(self.table.values[name].iloc[self.rows])[0]
            self._codes[name] = pd.factorize(codes)[0]
        return self._codes[name]

    @property
    def is_yes_or_no(self) -> bool:
        """Whether the target holds only ones and zeros."""
        return bool(np.isin(self.y, (0, 1)).all())

    def blank(self, column: Column) -> Mask:
        if self.holds_numbers(column.name):
            return np.isnan(self.amounts(column))
        return self.table.values[column.name].isna().to_numpy()[self.rows]

    def possible_codes(self, columns: list[Column]) -> list[Column]:
        """Of these columns of numbers, those whose values recur as levels do."""
        columns = [column for column in columns if self.holds_numbers(column.name)]
        glance = self._numbers[self.glance(200)][:, [self._position[c.name] for c in columns]]
        whole = ~(glance % 1 > 0).any(axis=0)
        values = 1 + np.count_nonzero(np.diff(np.sort(glance, axis=0), axis=0) > 0, axis=0)
        few = values <= min(_MAX_DOTTED_CODES, len(glance) / 2)
        likely = [columns[j] for j in np.flatnonzero(whole | few)]
        if len(likely) > MAX_CANDIDATES:
            return []
        return [column for column in likely if self._recurs(column)]

    def _recurs(self, column: Column) -> bool:
        sizes = np.bincount(self.codes(column))
        # Amounts that are mostly 0 have many rows in one level, and one row in each of the rest.
        recurring = np.count_nonzero(sizes > 1) >= max(3, len(sizes) / 3)
        whole = not (self.amounts(column) % 1 > 0).any()
        return bool(recurring) and (whole or len(sizes) <= _MAX_DOTTED_CODES)

    @cached_property
    def _numbers(self) -> Matrix:
        numbers = np.empty((len(self), len(self._position)), order="F")
        for name, cells in self.table.values.items():
            if name in self._position:
                numbers[:, self._position[str(name)]] = cells.to_numpy()[self.rows]
        return np.clip(numbers, -LARGEST, LARGEST, out=numbers)


def content_order(table: Table, rows: Indices, y: Vector, wanted: Indices | None = None) -> Indices:
    """By the target, and ties by the cells: the same in any order of rows or columns.

    With `wanted`, only those places of the order are given, and no other ties are broken.
    """
    order = np.argsort(y[rows])
    kinds = table.values.dtypes
    wanted = np.arange(len(rows)) if wanted is None else wanted
    starts_run = np.append(True, np.diff(y[rows][order]) != 0)
    for name in sorted(table.values.columns, key=lambda name: (kinds[name].kind != "f", name)):
        run = np.cumsum(starts_run) - 1
        matters = np.zeros(len(rows), dtype=bool)
        matters[run[wanted]] = np.bincount(run)[run[wanted]] > 1
        tied = np.flatnonzero(matters[run])
        if not len(tied):
            break
        cells = pd.factorize(table.values[name].iloc[rows[order[tied]]], sort=True)[0] + 1
        keys = run[tied] * (cells.max() + 1) + cells
        within = np.argsort(keys)
        order[tied] = order[tied[within]]
        starts_run[tied[1:]] |= np.diff(keys[within]) != 0
    return order[wanted]


@dataclass(frozen=True, eq=False)
class LinearFit:
    """Least squares of y on some numbers and categories."""

    y: Vector
    numbers: Matrix
    categories: tuple[Indices, ...]

    @classmethod
    def of(cls, sample: Sample, y: Vector, columns: list[Column]) -> Self:
        """`y` on as many of these predictors as the sample can bear."""
        columns = sorted(columns, key=lambda column: column.name)
        amounts = [column for column in columns if column.kind != "category"]
        floats = [column.name for column in amounts if sample.holds_numbers(column.name)]
        others = [sample.amounts(c) for c in amounts if not sample.holds_numbers(c.name)]
        y = unit_length(y)
        numbers = lines(np.column_stack([sample.numbers(floats), *others]))
        closest = np.argsort(-np.abs(y @ numbers), kind="stable")[: min(MOST_COLUMNS, len(y) // 4)]
        categories = [sample.codes(column) for column in columns if column.kind == "category"]
        bearable = tuple(codes for codes in categories if codes.max() < len(y) / 2)
        return cls(y, numbers[:, closest], bearable)

    @property
    def residual(self) -> Vector:
        return self._solved[0]

    @property
    def df(self) -> int:
        return self._solved[1]

    @property
    def variance(self) -> float:
        # y has unit length, so less than this is rounding.
        return max(float(self.residual @ self.residual), 1e-12) / max(self.df, 1)

    def clipped(self) -> Self:
        reach = CLIPPED * np.sqrt(self.variance)
        return replace(self, y=self.y - self.residual + np.clip(self.residual, -reach, reach))

    def with_levels(self, codes: Indices) -> Self:
        return replace(self, categories=(*self.categories, codes))

    def with_numbers(self, numbers: Matrix) -> Self:
        return replace(self, numbers=np.hstack([self.numbers, numbers]))

    def p_against(self, fuller: Self) -> float:
        """The F test of this fit against one that has more terms."""
        extra = self.df - fuller.df
        if extra <= 0 or fuller.df <= 0:
            return 1.0
        gain = self.variance * self.df - fuller.variance * fuller.df
        return float(fdtrc(extra, fuller.df, max(gain, 0.0) / extra / fuller.variance))

    @cached_property
    def _solved(self) -> tuple[Vector, int]:
        projection = FixedEffects(self.numbers, self.categories)
        return projection.fit(self.y[:, None]).residual[:, 0], len(self.y) - projection.rank


def correlations(X: Matrix, y: Vector, fewest_rows: int, *, of_ranks: bool = False) -> Vector:
    """The size of each column's correlation with y, Pearson's or Spearman's, in its filled rows."""

    def between(X: Matrix, y: Vector) -> Vector:
        if len(y) < fewest_rows or not X.size:
            return np.zeros(X.shape[1])
        if of_ranks:
            X, y = rankdata(X, axis=0), rankdata(y)
        return np.asarray(np.abs(unit_length(y) @ unit_length(X)))

    known = np.isfinite(X)
    complete = known.all(axis=0)
    sizes = np.empty(X.shape[1])
    sizes[complete] = between(X[:, complete], y)
    for j in np.flatnonzero(~complete):
        sizes[j] = between(X[known[:, j], j : j + 1], y[known[:, j]])[0]
    return sizes


def lines(numbers: Matrix) -> Matrix:
    """Each column at unit length, with its mean for a blank."""
    blank = np.isnan(numbers)
    if blank.any():
        means = np.nansum(numbers, axis=0) / np.maximum((~blank).sum(axis=0), 1)
        numbers = np.where(blank, means, numbers)
    return unit_length(numbers)


def unit_length(values: Matrix) -> Matrix:
    """Each column centred and scaled, so that products of columns are correlations."""
    centred = values - values.mean(axis=0)
    return np.asarray(centred / np.maximum(np.linalg.norm(centred, axis=0), 1e-300))
