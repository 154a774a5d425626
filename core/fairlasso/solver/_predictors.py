"""Least squares by the normal equations: X and its Gram matrix, formed once for every step."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from fairlasso._arrays import Indices, Mask, Matrix, Vector, take_rows

_MAX_GRAM_COLUMNS = 2_000
_MAX_MEAN_IN_DEVIATIONS = 1e4


class Predictors:
    """A read-only view of X, centred implicitly so that X need not be copied.

    The full Gram matrix is kept unless X is wide; then blocks are formed on demand. `bends` maps
    each column that is a hinge, max(x − knot, 0), to the column of its x.
    """

    def __init__(
        self, X: Matrix, *, centre: bool = True, bends: Mapping[int, int] | None = None
    ) -> None:
        self.n, self.d = X.shape
        self.bends = bends or {}
        self.mean: Vector = np.ones(self.n) @ X / self.n if centre else np.zeros(self.d)
        self.is_wide = self.d > min(_MAX_GRAM_COLUMNS, max(self.n, 200))
        self.X = X
        self._gram: Matrix
        self._set_moments(X, self.mean)
        if np.any(np.abs(self.mean) > _MAX_MEAN_IN_DEVIATIONS * np.sqrt(self._variance)):
            # Subtracting the means afterwards has cancelled the digits that matter.
            shifted = X - self.mean
            self._set_moments(shifted, shifted.mean(axis=0))

    def _set_moments(self, values: Matrix, offset: Vector) -> None:
        self._values = values
        self._offset = offset
        if self.is_wide:
            variance = np.einsum("ij,ij->j", values, values) / self.n - offset**2
        else:
            self._gram = values.T @ values / self.n - np.outer(offset, offset)
            variance = np.diag(self._gram)
        self._variance = np.where(variance > 1e-12 * offset**2, variance, 0.0)

    @cached_property
    def varying(self) -> Indices:
        return np.flatnonzero(self._variance)

    @cached_property
    def straight(self) -> Indices:
        """The columns that vary and are no hinge."""
        return np.setdiff1d(self.varying, [*self.bends])

    @cached_property
    def hinges(self) -> tuple[Indices, Indices]:
        """The hinges that vary, and the column that each bends."""
        hinges = np.setdiff1d(self.varying, self.straight)
        return hinges, np.array([self.bends[j] for j in hinges], dtype=np.intp)

    def at(self, rows: Indices | Mask) -> "Predictors":
        """These rows alone: in order, if they are all."""
        everything = rows.all() if rows.dtype == bool else len(rows) == self.n
        return self if everything else Predictors(take_rows(self.X, rows), bends=self.bends)

    @cached_property
    def scale(self) -> Vector:
        """Each column's standard deviation (1 for a constant column)."""
        return np.sqrt(np.where(self._variance > 0, self._variance, 1.0))

    def take(self, columns: Indices) -> Matrix:
        """A centred, column-major copy of some columns."""
        block = np.asfortranarray(self._values[:, columns])
        block -= self._offset[columns]
        return block

    def gram(self, columns: Indices) -> Matrix:
        if self.is_wide:
            block = self.take(columns)
            return np.asarray(block.T @ block / self.n)
        return self._gram[columns[:, None], columns]

    def least_squares(self, columns: Indices, covariance: Vector) -> Vector:
        """The weights of these columns, given every column's `covariance` with the target."""
        return invert(self.gram(columns)) @ covariance[columns]

    def gram_times(self, weights: Vector) -> Vector:
        """(XᵀX / n) w for a sparse w."""
        support = np.flatnonzero(weights)
        return self.cross_gram(support) @ weights[support]

    def cross_gram(self, columns: Indices) -> Matrix:
        """The d × len(columns) slice of XᵀX / n."""
        if self.is_wide:
            return np.asarray(self._values.T @ self.take(columns) / self.n)
        return self._gram[:, columns]

    def covariance(self, values: Vector, rows: Indices | slice = slice(None)) -> Vector:
        """Xᵀv / n, where v holds `values` at `rows` and zero elsewhere."""
        return np.asarray((values @ self._values[rows] - self._offset * values.sum()) / self.n)


def combine(X: Matrix, columns: Indices, weights: Vector) -> Vector:
    """X[:, columns] @ weights, without copying a large part of X."""
    if 4 * len(columns) < X.shape[1]:
        return X[:, columns] @ weights
    dense = np.zeros(X.shape[1])
    dense[columns] = weights
    return X @ dense


def invert(gram: Matrix) -> Matrix:
    """The inverse of a Gram matrix, with just enough ridge to survive duplicate columns."""
    return np.asarray(np.linalg.inv(with_ridge(gram)), dtype=float)


def with_ridge(gram: Matrix, share: float = 1e-10) -> Matrix:
    padded = gram.copy()
    padded.flat[:: len(gram) + 1] += share * gram.diagonal() + 1e-300
    return padded
