"""Least squares on numbers and on every level of any number of categories.

The category with the most levels is absorbed exactly, by taking each level's mean away. The normal
equations of the rest are solved directly where they are few, and else by conjugate gradients.
The levels are only ever held as codes and sparse matrices.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from fairlasso._arrays import Indices, Mask, Matrix, Vector, row_blocks
from fairlasso.errors import InputError

_MAX_DIRECT_LEVELS = 800  # an eigendecomposition of this size takes about a tenth of a second
_MAX_EXACT_LEVERAGE_CELLS = 30_000_000  # rows × unknowns
_COLLINEAR = 1e-10  # the share of a column's variance that rounding can leave unexplained
_TOLERANCE = 1e-9
_MAX_STEPS = 5_000
_NEWTON_STEPS = 10


@dataclass(frozen=True, eq=False)
class Effects:
    """The fit of several targets. Each array has a column for each."""

    weights: Matrix  # of the numbers
    levels: list[Matrix]  # for each category, an effect for each level
    residual: Matrix


class FixedEffects:
    """The projection on an intercept, the columns of `numbers`, and the levels of `codes`.

    Each of `codes` runs from 0, and has rows at every level. Where columns say the same, the
    category with the most levels takes their effect, and the others share what is left. One that
    merely groups the levels of another gets none.
    """

    def __init__(self, numbers: Matrix, codes: Sequence[Indices]) -> None:
        self.n = len(numbers)
        self._given = len(codes)
        self._codes = [*codes] or [np.zeros(self.n, dtype=np.intp)]
        self._counts = [np.bincount(each) for each in self._codes]
        self._finest = int(np.argmax([len(each) for each in self._counts]))
        self._others = [k for k in range(len(self._codes)) if k != self._finest]
        self._bounds = np.cumsum([len(self._counts[k]) for k in self._others], dtype=np.intp)
        self._size = self._counts[self._finest][:, None]
        self._absorbed = _dummies(self.n, [self._codes[self._finest]])
        self._dummies = _dummies(self.n, [self._codes[k] for k in self._others])
        self._cross = (self._absorbed.T @ self._dummies).tocsr()

        self._numbers = np.subtract(numbers, numbers.mean(axis=0), order="C")
        total = np.einsum("ij,ij->j", self._numbers, self._numbers)
        self._number_means = self._means(self._numbers)
        self._numbers -= self._number_means[self._codes[self._finest]]
        self.number_gram = self._numbers.T @ self._numbers  # within the absorbed levels
        self._mixed_gram = self._dummies.T @ self._numbers
        self._level_gram = (self._dummies.T @ self._dummies).tocsr()
        rows = self._level_gram.diagonal()
        within = rows - self._cross.power(2).T @ (1 / self._size[:, 0])
        left = np.append(np.diag(self.number_gram), within)
        # A column that the absorbed levels explain gets no weight.
        informative = left > _COLLINEAR * np.append(total, rows)
        informative[len(total) :] &= ~self._grouping_levels()
        self._scale = informative / np.sqrt(np.where(informative, left, 1.0))
        self._is_direct = np.count_nonzero(informative[len(total) :]) <= _MAX_DIRECT_LEVELS

    def fit(self, targets: Matrix) -> Effects:
        p, finest = self._numbers.shape[1], self._codes[self._finest]
        means = self._means(targets)
        residual = targets - means[finest]
        moments = np.vstack([self._numbers.T @ residual, self._dummies.T @ residual])
        solved = self._root @ (self._root.T @ moments) if self._is_direct else self._solve(moments)
        overlap = self._cross @ solved[p:] / self._size
        residual -= self._numbers @ solved[:p]
        if self._others:
            residual -= self._dummies @ solved[p:] - overlap[finest]
        levels = np.split(solved[p:], self._bounds)[:-1]
        levels.insert(self._finest, means - overlap - self._number_means @ solved[:p])
        return Effects(solved[:p], levels[: self._given], residual)

    @cached_property
    def rank(self) -> int:
        """Exact where the equations are solved directly, and else an upper bound."""
        if self._is_direct:
            return len(self._size) + int(self._root.shape[1])
        used = np.split(self._scale[self._numbers.shape[1] :], self._bounds)
        # Each category's levels add up to the intercept.
        return len(self._size) + int(np.count_nonzero(self._scale) - sum(map(np.any, used)))

    @cached_property
    def leverage(self) -> Vector:
        """Each row's."""
        if self._has_exact_leverage:
            return self.explained(sparse.eye_array(self.n, format="csr"))
        free = 1 - 1 / self._size[self._codes[self._finest], 0]
        return np.asarray(1 - free * np.exp(-self._stretch * self._row_load))

    @property
    def _has_exact_leverage(self) -> bool:
        return bool(self._is_direct and self.n * self._root.shape[1] <= _MAX_EXACT_LEVERAGE_CELLS)

    def explained(self, vectors: Any) -> Vector:
        """‖Hv‖² for each row v of a sparse matrix, where H is this projection.

        In a large design it is approximate: the categories count as independent of each other,
        and their part is scaled so that the rows' leverages add up to the rank, as they must.
        """
        shares = vectors @ self._absorbed
        exact = shares.power(2) @ (1 / self._size[:, 0])
        p = self._numbers.shape[1]
        if self._has_exact_leverage:
            overlap = self._cross @ self._root[p:] / self._size
            for block in row_blocks(len(exact), 4_096):
                part = vectors[block]
                basis = part @ self._numbers @ self._root[:p]
                basis += part @ self._dummies @ self._root[p:] - shares[block] @ overlap
                exact[block] += np.einsum("ij,ij->i", basis, basis)
            return np.asarray(exact)
        length = np.maximum(vectors.power(2).sum(axis=1), 1e-300)
        unexplained = (1 - exact / length) * np.exp(-self._stretch * self._load(vectors) / length)
        return np.asarray(length * (1 - unexplained))

    def _load(self, vectors: Any) -> Vector:
        """‖Hv‖² if the numbers and the levels that are not absorbed were orthogonal."""
        p, counts = self._numbers.shape[1], self._level_gram.diagonal()
        on_levels = (vectors @ self._dummies).power(2) @ ((self._scale[p:] > 0) / counts)
        return np.asarray(on_levels + np.square(vectors @ self._numbers) @ self._scale[:p] ** 2)

    @cached_property
    def _row_load(self) -> Vector:
        p, counts = self._numbers.shape[1], self._level_gram.diagonal()
        on_levels = self._dummies @ ((self._scale[p:] > 0) / counts)
        return np.asarray(on_levels + np.square(self._numbers) @ self._scale[:p] ** 2)

    @cached_property
    def _stretch(self) -> float:
        free, stretch = 1 - 1 / self._size[self._codes[self._finest], 0], 1.0
        for _ in range(_NEWTON_STEPS):
            left = free * np.exp(-stretch * self._row_load)
            excess = left.sum() - max(self.n - self.rank, 1)
            stretch = max(stretch + excess / max(left @ self._row_load, 1e-100), stretch / 2)
            if abs(excess) < 0.5:
                break
        return float(stretch)

    def _grouping_levels(self) -> Mask:
        """Those of a category that groups a finer one's, as divisions do departments."""
        sizes = np.diff(self._bounds, prepend=0)
        category, filled = np.repeat(np.arange(len(sizes)), sizes), self._level_gram.tocoo()
        cells = np.zeros((len(sizes), len(sizes)), dtype=np.intp)
        np.add.at(cells, (category[filled.row], category[filled.col]), 1)
        # Of two that say the same, the first counts as the finer.
        groups = cells == sizes[:, None]
        return np.asarray(
            (groups & (~groups.T | ~np.tri(len(sizes), dtype=bool))).any(axis=0)[category]
        )

    def _means(self, values: Matrix) -> Matrix:
        return np.asarray(self._absorbed.T @ values / self._size)

    @cached_property
    def _root(self) -> Matrix:
        """R, for which R Rᵀ is the pseudo-inverse of the normal equations."""
        p, used = self._numbers.shape[1], np.flatnonzero(self._scale)
        levels = used[used >= p] - p
        cross = self._cross[:, levels]
        within = self._level_gram[levels][:, levels] - cross.T @ cross.multiply(1 / self._size)
        mixed = self._mixed_gram[np.ix_(levels, used[used < p])]
        numbers = self.number_gram[np.ix_(used[used < p], used[used < p])]
        gram = np.block([[numbers, mixed.T], [mixed, within.toarray()]])
        return _inverse_root(gram, self._scale, used)

    def _solve(self, moments: Matrix) -> Matrix:
        """Conjugate gradients for all targets at once, which SciPy's cannot do."""
        p = self._numbers.shape[1]
        used = np.flatnonzero(self._scale[:p])
        root = _inverse_root(self.number_gram[np.ix_(used, used)], self._scale[:p], used)

        def precondition(v: Matrix) -> Matrix:
            return np.vstack([root @ (root.T @ v[:p]), self._scale[p:, None] ** 2 * v[p:]])

        def times_gram(v: Matrix) -> Matrix:
            within = self._level_gram @ v[p:] - self._cross.T @ (self._cross @ v[p:] / self._size)
            of_numbers = self.number_gram @ v[:p] + self._mixed_gram.T @ v[p:]
            return np.vstack([of_numbers, self._mixed_gram @ v[:p] + within])

        solved, misfit = np.zeros_like(moments), moments.copy()
        direction = precondition(misfit)
        size = (misfit * direction).sum(axis=0)
        # A target that the absorbed levels explain leaves only rounding, which has no solution.
        enough = np.maximum(_TOLERANCE**2 * size, 1e-20 * size.max(initial=0.0))
        for _ in range(_MAX_STEPS):
            if not (active := size > enough).any():
                return solved
            turned = times_gram(direction)
            step = active * size / np.where(active, (direction * turned).sum(axis=0), 1.0)
            solved += step * direction
            misfit -= step * turned
            steepest = precondition(misfit)
            previous, size = size, (misfit * steepest).sum(axis=0)
            direction = steepest + active * size / np.where(active, previous, 1.0) * direction
        raise InputError(
            "The categories overlap too little to tell their effects apart. Exclude one of those "
            "with the most levels."
        )


def _inverse_root(gram: Matrix, scale: Vector, used: Indices) -> Matrix:
    values, vectors = np.linalg.eigh(gram * np.outer(scale[used], scale[used]))
    solid = values > _COLLINEAR * values.max(initial=0.0)
    root = np.zeros((len(scale), np.count_nonzero(solid)))
    root[used] = vectors[:, solid] / np.sqrt(values[solid]) * scale[used, None]
    return root


def _dummies(rows: int, codes: Sequence[Indices]) -> Any:
    """A sparse yes/no column for each level of each category."""
    starts = np.cumsum([0, *(int(each.max()) + 1 for each in codes)])
    columns = np.empty((rows, len(codes)), dtype=np.int32)
    for k, each in enumerate(codes):
        columns[:, k] = each + starts[k]
    bounds = np.arange(rows + 1, dtype=np.int32) * len(codes)
    return sparse.csr_array((np.ones(columns.size), columns.ravel(), bounds), (rows, starts[-1]))
