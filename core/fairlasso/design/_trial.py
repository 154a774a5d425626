"""Least squares on a sample, to try out how a column is best read."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy.special import fdtrc

from fairlasso._arrays import Indices, Matrix, Vector
from fairlasso.design._column import Column
from fairlasso.design._formulas import unit_length
from fairlasso.design._sample import Sample
from fairlasso.solver import FixedEffects

_FEWEST_FREE_ROWS = 20  # fewer degrees of freedom cannot show a misfit clearly
_MAX_NUMBERS = 40  # as controls; those that follow the target most closely
_REACH = 4.0  # residuals are clipped at this many deviations: one outlier is no level's effect


@dataclass(frozen=True, eq=False)
class Trial:
    y: Vector
    numbers: Matrix
    categories: tuple[Indices, ...]

    @classmethod
    def of(cls, sample: Sample, y: Vector, columns: list[Column]) -> Self:
        """`y` on as many of these predictors as the sample can bear."""
        amounts = [column for column in columns if column.kind != "category"]
        floats = [column.name for column in amounts if sample.holds_numbers(column.name)]
        others = [sample.amounts(c) for c in amounts if not sample.holds_numbers(c.name)]
        y, numbers = unit_length(y), lines(np.column_stack([sample.numbers(floats), *others]))
        closest = np.argsort(-np.abs(y @ numbers), kind="stable")[: min(_MAX_NUMBERS, len(y) // 4)]
        categories = [sample.codes(column) for column in columns if column.kind == "category"]
        bearable = tuple(codes for codes in categories if codes.max() < len(y) / 2)
        return cls(y, numbers[:, closest], bearable)

    @property
    def residual(self) -> Vector:
        return self._solved[0]

    @property
    def freedom(self) -> int:
        return self._solved[1]

    @property
    def variance(self) -> float:
        # y has unit length, so less than this is rounding.
        return max(float(self.residual @ self.residual), 1e-12) / max(self.freedom, 1)

    def clipped(self) -> Self:
        reach = _REACH * np.sqrt(self.variance)
        return replace(self, y=self.y - self.residual + np.clip(self.residual, -reach, reach))

    def with_levels(self, codes: Indices) -> Self:
        return replace(self, categories=(*self.categories, codes))

    def with_numbers(self, numbers: Matrix) -> Self:
        return replace(self, numbers=np.hstack([self.numbers, numbers]))

    def p_against(self, fuller: Self) -> float:
        """The F test of this fit against one that has more terms."""
        extra = self.freedom - fuller.freedom
        if extra <= 0 or fuller.freedom < _FEWEST_FREE_ROWS:
            return 1.0
        gain = self.variance * self.freedom - fuller.variance * fuller.freedom
        return float(fdtrc(extra, fuller.freedom, max(gain, 0.0) / extra / fuller.variance))

    @cached_property
    def _solved(self) -> tuple[Vector, int]:
        projection = FixedEffects(self.numbers, self.categories)
        return projection.fit(self.y[:, None]).residual[:, 0], len(self.y) - projection.rank


def lines(numbers: Matrix) -> Matrix:
    """Each column at unit length, with its mean for a blank."""
    blank = np.isnan(numbers)
    if blank.any():
        means = np.nansum(numbers, axis=0) / np.maximum((~blank).sum(axis=0), 1)
        numbers = np.where(blank, means, numbers)
    return unit_length(numbers)
