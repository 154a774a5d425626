"""Sandwich standard errors (HC2, CR2), for unequal spread, small levels and repeated people."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.special import stdtr, stdtrit

from fairlasso._arrays import Indices, Mask, Matrix, Vector
from fairlasso._bounds import LEVEL, POWER
from fairlasso._privacy import people_by_level

BEYOND_CHANCE = 2.6  # standard errors: significant at 1%, for a test that is one of several
NEGLIGIBLE = 0.5  # standard errors by which a simpler model may move the gap
FEWEST_TESTED = 2  # people: one alone is no group, and has no spread to give a standard error
# With few rows and skewed pay, robust standard errors are too small, and most so just when the
# estimate is furthest off. Below these degrees of freedom, the classical one serves as a floor.
_STEADY_DF = 50
_SATURATED = 1 - 1e-8  # a cluster with this leverage is fitted exactly, and has no residual


@dataclass(frozen=True)
class Estimate:
    value: float
    std_error: float  # sandwich, corrected for leverage (HC2)
    df: float  # Bell and McCaffrey's (2002) degrees of freedom
    classical_error: float = 0.0  # if all rows had the same spread
    is_rate: bool = False  # a group with no events has no spread, so `classical_error` is a floor
    least_p_value: float = 0.0  # a floor, where so few people cannot give more evidence

    def __neg__(self) -> "Estimate":
        return replace(self, value=-self.value)

    def __mul__(self, factor: float) -> "Estimate":
        return replace(
            self,
            value=factor * self.value,
            std_error=factor * self.std_error,
            classical_error=factor * self.classical_error,
        )

    @property
    def margin(self) -> float:
        """Half the width of the 95% interval."""
        return float(stdtrit(self.df, 1 - LEVEL / 2)) * self.used_error

    @property
    def p_value(self) -> float:
        return max(self._tail(self.used_error), self.least_p_value)

    @property
    def cautious_p_value(self) -> float:
        """By the larger standard error, as neither holds for the tiny p-values of a search."""
        return self._tail(max(self.std_error, self.classical_error))

    @property
    def detectable(self) -> float:
        """The value that would be significant 4 times in 5."""
        return self.margin + float(stdtrit(self.df, POWER)) * self.used_error

    @property
    def used_error(self) -> float:
        steady = self.df >= _STEADY_DF and not self.is_rate
        return self.std_error if steady else max(self.std_error, self.classical_error)

    def _tail(self, std_error: float) -> float:
        if self.value == 0:
            return 1.0
        if std_error == 0:
            return 0.0
        return float(2 * stdtr(self.df, -abs(self.value) / std_error))


@dataclass(frozen=True, eq=False)
class Clusters:
    """The rows that count as one piece of evidence. Without codes, each row stands alone."""

    rows: int
    codes: Indices | None = None  # from 0, with none unused

    @classmethod
    def of(cls, rows: int, labels: Indices | None) -> "Clusters":
        return cls(rows, None if labels is None else np.unique(labels, return_inverse=True)[1])

    def at(self, rows: Mask) -> "Clusters":
        return Clusters.of(int(rows.sum()), None if self.codes is None else self.codes[rows])

    @cached_property
    def members(self) -> Any:
        """A sparse matrix with a row for each cluster."""
        if self.codes is None:
            return sparse.eye_array(self.rows, format="csr")
        return sparse.csr_array((np.ones(self.rows), (self.codes, np.arange(self.rows))))

    @cached_property
    def sizes(self) -> Vector:
        return self.sums(np.ones(self.rows))

    def sums(self, values: Vector | Matrix) -> Vector | Matrix:
        return values if self.codes is None else np.asarray(self.members @ values)

    def count(self, rows: Mask) -> int:
        """How many clusters have any of these rows."""
        return int(np.count_nonzero(rows if self.codes is None else np.bincount(self.codes[rows])))

    def count_by(self, levels: Indices, size: int) -> Indices:
        """How many clusters have a row at each level."""
        return people_by_level(levels, size, self.codes)


class Sandwich:
    """The standard errors of estimates that are weighted sums of a target, given its residual.

    `leverage` is that of each cluster's mean.
    """

    def __init__(
        self, clusters: Clusters, residual: Vector, leverage: Vector, *, is_rate: bool
    ) -> None:
        self._clusters = clusters
        self._residual = residual
        self._is_rate = is_rate
        inflation = 1 / np.maximum(1 - leverage, 1 - _SATURATED)
        self._inflation = np.where(leverage < _SATURATED, inflation, 0.0)
        self.spare = float(np.maximum(1 - leverage, 0.0).sum())
        squares = float(residual @ residual)
        sizes = clusters.sizes
        # The classical model lets the rows of a cluster share a part of their noise.
        self._correlation = 0.0
        pairs = float(sizes @ (sizes - 1))
        if pairs and squares:
            products = float(np.square(clusters.sums(residual)).sum()) - squares
            self._correlation = float(np.clip(products / pairs / (squares / len(residual)), 0, 1))
        self._variance = squares / max(float(np.maximum(1 - leverage, 0.0) @ sizes), 1.0)

    def design_effect(self, basis: Any) -> float:
        """Kish's: how far clusters inflate the variance of orthonormal columns' weights."""
        shared = float(((self._clusters.members @ basis) ** 2).sum()) / basis.shape[1]
        return max(1 + self._correlation * (shared - 1), 1.0)

    def estimate(self, value: float, weights: Vector, scores: Vector | None = None) -> Estimate:
        """`scores` are the rows' influences, where they are more than weight × residual."""
        sums = self._clusters.sums
        scores = weights * self._residual if scores is None else scores
        shares = sums(weights**2)
        if self._correlation:
            shares = (1 - self._correlation) * shares + self._correlation * sums(weights) ** 2
        total = float(shares.sum())
        # A lower bound of Bell and McCaffrey's figure, exact for a difference of means.
        df = 1 / max(float((shares / total) ** 2 @ self._inflation), 1e-300)
        return Estimate(
            value=value,
            std_error=float(np.sqrt(sums(scores) ** 2 @ self._inflation)),
            df=float(np.clip(df, 1.0, max(self.spare, 1.0))),
            classical_error=float(np.sqrt(self._variance * total)),
            is_rate=self._is_rate,
        )
