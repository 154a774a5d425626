"""The target: which rows have a usable one, and the scale on which it is fitted."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from fairlasso._arrays import Mask, Vector
from fairlasso._words import counted, quoted
from fairlasso.errors import InputError
from fairlasso.solver import beyond_fences
from fairlasso.tables import Table

MIN_ROWS = 5
_ABSURD_REACH = 10.0
_NEEDS = "The method needs a target that is an amount, such as pay, a grade or a rate."


@dataclass(frozen=True, eq=False)
class Target:
    values: Vector  # for every row of the table; NaN where there is none
    absurd: Mask

    @property
    def usable(self) -> Vector:
        return np.where(self.absurd, np.nan, self.values)


@dataclass(frozen=True)
class Scale:
    """fitted = (value, or its logarithm, − centre) / spread.

    On a log scale a gap is a ratio. In units, it is the gap around the geometric mean.
    """

    log: bool
    centre: float
    spread: float

    @classmethod
    def of(cls, values: Vector, *, log: bool, standardize: bool) -> Self:
        if log and (count := int((values <= 0).sum())):
            raise InputError(
                f"A log scale needs a positive target, but it is zero or negative in "
                f"{counted(count, 'row')}. Use the plain scale, or remove those rows."
            )
        values = np.log(values) if log else values
        return cls(log, float(values.mean()), float(values.std()) if standardize else 1.0)

    def to_fitted(self, values: Vector) -> Vector:
        return ((np.log(values) if self.log else values) - self.centre) / self.spread

    def to_units(self, fitted: Vector) -> Vector:
        values = self.centre + self.spread * fitted
        return np.exp(values) if self.log else values

    def gap_to_units(self, gap: float) -> float:
        gap *= self.spread
        return float(2 * np.exp(self.centre) * np.sinh(min(gap / 2, 300.0))) if self.log else gap

    def gap_to_fitted(self, gap: float) -> float:
        if self.log:
            gap = float(2 * np.arcsinh(gap / 2 / np.exp(self.centre)))
        return gap / self.spread

    def gap_to_percent(self, gap: float) -> float | None:
        """How far the higher group lies above the lower, on a log scale."""
        return 100 * float(np.expm1(min(gap * self.spread, 300.0))) if self.log else None

    def shift(self, values: Vector, by: Vector) -> Vector:
        """Move values, which are in units, by amounts on the fitted scale."""
        by = by * self.spread
        return values * np.exp(np.minimum(by, 300.0)) if self.log else values + by


def read_target(table: Table, name: str) -> Target:
    values = _numbers_of(table, name)
    known = np.isfinite(values)
    if known.sum() < MIN_ROWS:
        raise InputError(
            f"“{name}” has a number in only {counted(int(known.sum()), 'row')}. "
            f"A fit needs at least {MIN_ROWS} rows, and a verdict a few dozen."
        )
    absurd = np.abs(values) > 1e100  # its square would overflow
    known &= ~absurd
    absurd[known] = beyond_fences(values[known], _ABSURD_REACH)
    distinct = len(pd.unique(values[known & ~absurd]))
    if distinct <= 1 or np.ptp(values[known & ~absurd]) < 1e-100:
        raise InputError(
            f"The target “{name}” is constant, so there is nothing to explain. {_NEEDS}"
        )
    if distinct == 2:
        raise InputError(f"The target “{name}” has only two values, like yes and no. {_NEEDS}")
    return Target(values, absurd)


def _numbers_of(table: Table, name: str) -> Vector:
    table.check_calculated(name)
    column = table.values[name]
    if column.dtype.kind == "M":
        raise InputError(f"The target “{name}” holds dates. {_NEEDS}")
    values = table.numbers(name)
    if column.dtype.kind == "f" or np.isfinite(values).sum() > column.count() / 2:
        return values
    numbers = [str(other) for other, dtype in table.values.dtypes.items() if dtype.kind == "f"]
    content = "yes/no values" if column.nunique() == 2 else "text" if column.count() else "nothing"
    remedy = f"Columns with numbers: {quoted(numbers)}." if numbers else NO_NUMBERS
    raise InputError(f"The target “{name}” holds {content}. {_NEEDS} {remedy}")


NO_NUMBERS = (
    "This table has no numeric column. If it should, check the separator, the decimal mark "
    "and the header row."
)
