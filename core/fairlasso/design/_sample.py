"""The rows on which roles are judged."""

import math
from functools import cached_property

import numpy as np
import pandas as pd

from fairlasso._arrays import Indices, Mask, Matrix, Vector
from fairlasso.design._categories import every_level
from fairlasso.design._column import Column
from fairlasso.tables import Table

_MAX_ROWS = 20_000  # several for each of a large employer's few thousand titles
_MAX_CELLS = 20_000_000
_LARGEST = 1e100  # the square of a larger number could overflow
_MAX_DOTTED_CODES = 40  # such as jobs 1.1 to 3.4; more fractions than this are a measurement
MAX_CANDIDATES = 500  # more columns of one sort are measurements, too many to try one by one


class Sample:
    """Some of `rows`, spread evenly over the target and in its order, whatever the table's."""

    def __init__(self, table: Table, rows: Indices, y: Vector) -> None:
        """`y` is the target for every row of the table."""
        most = min(_MAX_ROWS, max(1_000, _MAX_CELLS // table.values.shape[1]))
        self.table = table
        self.rows = rows[np.argsort(y[rows])][:: math.ceil(len(rows) / most)]
        self.y = y[self.rows]
        floats = [str(name) for name, dtype in table.values.dtypes.items() if dtype.kind == "f"]
        self._position = {name: j for j, name in enumerate(floats)}
        self._codes: dict[str, Indices] = {}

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
        return np.clip(self.table.numbers(column.name)[self.rows], -_LARGEST, _LARGEST)

    def codes(self, column: Column) -> Indices:
        """A code from 0 for each value; the blank has one too."""
        if (name := column.name) not in self._codes:
            if self.holds_numbers(name):
                codes = pd.factorize(self.amounts(column))[0]
            elif column.kind == "category":
                codes = every_level(self.table, name).codes[self.rows]
            else:
                codes = pd.factorize(self.table.values[name].iloc[self.rows])[0]
            self._codes[name] = pd.factorize(codes)[0]
        return self._codes[name]

    def blank(self, column: Column) -> Mask:
        if self.holds_numbers(column.name):
            return np.isnan(self.amounts(column))
        return self.table.values[column.name].isna().to_numpy()[self.rows]

    def possible_codes(self, columns: list[Column]) -> list[Column]:
        """Of these columns of numbers, those whose values recur as levels do."""
        columns = [column for column in columns if self.holds_numbers(column.name)]
        glance = self._numbers[:: len(self) // 200 + 1, [self._position[c.name] for c in columns]]
        whole = ~(glance % 1 > 0).any(axis=0)
        values = 1 + np.count_nonzero(np.diff(np.sort(glance, axis=0), axis=0) > 0, axis=0)
        few = values <= min(_MAX_DOTTED_CODES, len(glance) / 2)
        likely = [columns[j] for j in np.flatnonzero(whole | few)]
        return [] if len(likely) > MAX_CANDIDATES else [c for c in likely if self._recurs(c)]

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
        return np.clip(numbers, -_LARGEST, _LARGEST, out=numbers)
