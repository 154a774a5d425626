"""Least squares on numbers and on every level of any number of categories.

The category with the most levels is absorbed exactly, by taking each level's mean away. The other
levels are only ever held as codes and sparse matrices.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np
from scipy import sparse

from fairlasso._arrays import Indices, Mask, Matrix, Vector, row_blocks
from fairlasso.solver._normal_equations import COLLINEAR, Direct, Equations, Solver, solver_for

_MAX_EXACT_LEVERAGE_CELLS = 30_000_000  # rows × unknowns
_CELLS_PER_ROW = 20  # up to which counting rows into cells is faster than a sparse product
_CACHED_CELLS = 65_536  # of a block of rows that stays in the processor's cache
_NEWTON_STEPS = 10


@dataclass(frozen=True, eq=False)
class Effects:
    """The fit of several targets. Each array has a column for each."""

    weights: Matrix  # of the numbers
    levels: list[Matrix]  # for each category, an effect for each level
    residual: Matrix
    local: Matrix  # the weights of the sparse columns


class FixedEffects:
    """The projection on an intercept, the columns of `numbers`, and the levels of `codes`.

    `local` are further columns that are zero in most rows, as a sparse matrix. With `rough`,
    leverage is approximate however small the design.

    Each of `codes` runs from 0, and has rows at every level. Where columns say the same, the
    category with the most levels takes their effect, and the others share what is left. One that
    merely groups the levels of another gets none.
    """

    def __init__(
        self, numbers: Matrix, codes: Sequence[Indices], local: Any = None, *, rough: bool = False
    ) -> None:
        self._is_rough = rough
        self.n = len(numbers)
        self._given = len(codes)
        # Without a category, the intercept is absorbed as one of a single level.
        self._codes = list(codes) if len(codes) else [np.zeros(self.n, dtype=np.intp)]
        self._counts = [np.bincount(each) for each in self._codes]
        self._finest = int(np.argmax([len(each) for each in self._counts]))
        self._others = [k for k in range(len(self._codes)) if k != self._finest]
        self._bounds = np.cumsum([len(self._counts[k]) for k in self._others], dtype=np.intp)
        self._size = self._counts[self._finest][:, None]
        self._absorbed = _dummies(self.n, [self._codes[self._finest]])
        self._dummies = _dummies(self.n, [self._codes[k] for k in self._others])
        self._levels = self._dummies.shape[1]
        self._cross, self._level_gram = self._cross_tables()
        if local is not None and local.shape[1]:
            local_turned = local.T.tocsr()
            mixed = (local_turned @ self._dummies).T
            self._cross = sparse.hstack(
                [self._cross, (local_turned @ self._absorbed).T], format="csr"
            )
            blocks = [[self._level_gram, mixed], [mixed.T, local_turned @ local]]
            self._level_gram = sparse.block_array(blocks, format="csr")
            self._dummies = sparse.hstack([self._dummies, local], format="csr")

        self._numbers, self._number_means = self._within_levels(numbers)
        self.number_gram = self._numbers.T @ self._numbers  # within the absorbed levels
        total = self.number_gram.diagonal() + self._size[:, 0] @ self._number_means**2
        self._mixed_gram = self._dummies.T @ self._numbers
        rows = self._level_gram.diagonal()
        within = rows - self._cross.power(2).T @ (1 / self._size[:, 0])
        left = np.append(np.diag(self.number_gram), within)
        # A column that the absorbed levels explain gets no weight.
        informative = left > COLLINEAR * np.append(total, rows)
        informative[len(total) :][: self._levels] &= ~self._grouping_levels()
        self._scale = np.zeros(len(left))
        self._scale[informative] = 1 / np.sqrt(left[informative])

    def fit(self, targets: Matrix) -> Effects:
        p = self._numbers.shape[1]
        finest = self._codes[self._finest]
        means = self._means(targets)
        residual = targets - means[finest]
        moments = np.vstack([self._numbers.T @ residual, self._dummies.T @ residual])
        solved = self._solver.solve(moments)
        overlap = self._cross @ solved[p:] / self._size
        residual -= self._numbers @ solved[:p]
        if self._dummies.shape[1]:
            residual -= self._dummies @ solved[p:] - overlap[finest]
        *levels, local = np.split(solved[p:], self._bounds)
        levels.insert(self._finest, means - overlap - self._number_means @ solved[:p])
        return Effects(solved[:p], levels[: self._given], residual, local)

    def residual_products(self, targets: Any) -> Callable[[Any], Matrix]:
        """A function that gives A(I − H)T for a sparse A, where T are these sparse targets.

        The targets' residuals would be dense, so they are never formed.
        """
        p = self._numbers.shape[1]
        means = (self._absorbed.T @ targets).toarray() / self._size
        of_levels = (self._dummies.T @ targets).toarray() - self._cross.T @ means
        solved = self._solver.solve(np.vstack([(targets.T @ self._numbers).T, of_levels]))
        absorbed = means - self._cross @ solved[p:] / self._size

        def products(rows: Any) -> Matrix:
            fitted = rows @ self._absorbed @ absorbed + rows @ self._numbers @ solved[:p]
            fitted += rows @ self._dummies @ solved[p:]
            return np.asarray((rows @ targets).toarray() - fitted)

        return products

    def gram_beyond(self, dense: Matrix, local: Any) -> Matrix:
        """Cᵀ(I − H)C for the columns C of both, side by side, where H is this projection."""
        turned = local.T.tocsr()
        sums = np.hstack([self._absorbed.T @ dense, (turned @ self._absorbed).toarray().T])
        means = sums / self._size
        of_numbers = np.vstack([dense.T @ self._numbers, turned @ self._numbers]).T
        of_levels = np.hstack([self._dummies.T @ dense, (turned @ self._dummies).toarray().T])
        moments = np.vstack([of_numbers, of_levels - self._cross.T @ means])
        mixed = turned @ dense
        gram = np.block([[dense.T @ dense, mixed.T], [mixed, (turned @ local).toarray()]])
        filled = sums.any(axis=1)
        return np.asarray(
            gram - sums[filled].T @ means[filled] - self._solver.quadratic_form(moments)
        )

    @cached_property
    def rank(self) -> int:
        """An upper bound where the equations are many and solved by iteration, and else exact."""
        if self._solver.rank is not None:
            return len(self._size) + self._solver.rank
        used = np.split(self._scale[self._numbers.shape[1] :], self._bounds)[:-1]
        # Each category's levels add up to the intercept.
        return len(self._size) + int(np.count_nonzero(self._scale) - sum(map(np.any, used)))

    @cached_property
    def leverage(self) -> Vector:
        """Each row's."""
        root = self._root_for_leverage
        if root is not None:
            levels = self._codes[self._finest]
            exact = self._beyond_absorbed(root, self._numbers, self._dummies, self._absorbed)
            return np.asarray(1 / self._size[levels, 0] + exact)
        free = 1 - 1 / self._size[self._codes[self._finest], 0]
        return np.asarray(1 - free * np.exp(-self._stretch * self._row_load))

    def explained(self, vectors: Any) -> Vector:
        """‖Hv‖² for each row v of a sparse matrix, where H is this projection.

        In a large design it is approximate: the categories count as independent of each other,
        and their part is scaled so that the rows' leverages add up to the rank, as they must.
        """
        shares = vectors @ self._absorbed
        exact = shares.power(2) @ (1 / self._size[:, 0])
        root = self._root_for_leverage
        if root is not None:
            numbers = vectors @ self._numbers
            dummies = vectors @ self._dummies
            return np.asarray(exact + self._beyond_absorbed(root, numbers, dummies, shares))
        length = np.maximum(vectors.power(2).sum(axis=1), 1e-300)
        unexplained = (1 - exact / length) * np.exp(-self._stretch * self._load(vectors) / length)
        return np.asarray(length * (1 - unexplained))

    @property
    def _root_for_leverage(self) -> Matrix | None:
        """None where leverage is approximate."""
        if self._is_rough or not isinstance(self._solver, Direct):
            return None
        if self.n * self._solver.rank > _MAX_EXACT_LEVERAGE_CELLS:
            return None
        return self._solver.root

    def _beyond_absorbed(self, root: Matrix, numbers: Matrix, dummies: Any, shares: Any) -> Vector:
        p = numbers.shape[1]
        squares = np.empty(len(numbers))
        overlap = self._cross @ root[p:] / self._size
        for block in row_blocks(len(squares), 1_024):
            basis = numbers[block] @ root[:p]
            if dummies.shape[1]:
                basis += dummies[block] @ root[p:]
                basis -= shares[block] @ overlap
            squares[block] = np.einsum("ij,ij->i", basis, basis)
        return squares

    def _load(self, vectors: Any) -> Vector:
        """‖Hv‖² if the numbers and the levels that are not absorbed were orthogonal."""
        p = self._numbers.shape[1]
        on_levels = (vectors @ self._dummies).power(2) @ self._inverse_counts()
        return np.asarray(on_levels + np.square(vectors @ self._numbers) @ self._scale[:p] ** 2)

    @cached_property
    def _row_load(self) -> Vector:
        p = self._numbers.shape[1]
        on_levels = self._dummies.power(2) @ self._inverse_counts()
        return np.asarray(on_levels + np.square(self._numbers) @ self._scale[:p] ** 2)

    def _inverse_counts(self) -> Vector:
        """1 over the rows of each level that is not absorbed, or 0 if it gets no weight."""
        has_weight = self._scale[self._numbers.shape[1] :] > 0
        counts = self._level_gram.diagonal()
        return np.where(has_weight, 1 / np.maximum(counts, 1e-300), 0.0)

    @cached_property
    def _stretch(self) -> float:
        free = 1 - 1 / self._size[self._codes[self._finest], 0]
        stretch = 1.0
        for _ in range(_NEWTON_STEPS):
            left = free * np.exp(-stretch * self._row_load)
            excess = left.sum() - max(self.n - self.rank, 1)
            stretch = max(stretch + excess / max(left @ self._row_load, 1e-100), stretch / 2)
            if abs(excess) < 0.5:
                break
        return float(stretch)

    def _within_levels(self, numbers: Matrix) -> tuple[Matrix, Matrix]:
        """Each column less its absorbed level's mean; and those means, less the overall one."""
        within = np.empty(numbers.shape)
        centre = numbers.mean(axis=0)
        blocks = row_blocks(self.n, 1 + _CACHED_CELLS // max(numbers.shape[1], 1))
        for block in blocks:
            np.subtract(numbers[block], centre, out=within[block])
        means = self._means(within)
        for block in blocks:
            within[block] -= means.take(self._codes[self._finest][block], axis=0)
        return within, means

    def _cross_tables(self) -> tuple[Any, Any]:
        """The rows in each pair of levels: of the absorbed with the others, and of the others."""
        width = self._levels
        if (len(self._size) + width) * width > _CELLS_PER_ROW * self.n:
            cross = self._absorbed.T @ self._dummies
            gram = self._dummies.T @ self._dummies
            return cross.tocsr(), gram.tocsr()

        def table(j: int, k: int) -> Indices:
            length = len(self._counts[j])
            breadth = len(self._counts[k])
            cells = self._codes[j] * breadth + self._codes[k]
            return np.bincount(cells, minlength=length * breadth).reshape(length, breadth)

        ends = zip(self._others, self._bounds, strict=True)
        spans = {k: slice(end - len(self._counts[k]), end) for k, end in ends}
        cross = np.zeros((len(self._size), width))
        gram = np.zeros((width, width))
        for k, span in spans.items():
            cross[:, span] = table(self._finest, k)
            np.fill_diagonal(gram[span, span], self._counts[k])
        for j, k in combinations(self._others, 2):
            gram[spans[j], spans[k]] = table(j, k)
            gram[spans[k], spans[j]] = gram[spans[j], spans[k]].T
        return _as_sparse(cross), _as_sparse(gram)

    def _grouping_levels(self) -> Mask:
        """Those of a category that groups a finer one's, as divisions do departments."""
        sizes = np.diff(self._bounds, prepend=0)
        category = np.repeat(np.arange(len(sizes)), sizes)
        filled = self._level_gram[: self._levels, : self._levels].tocoo()
        cells = np.zeros((len(sizes), len(sizes)), dtype=np.intp)
        np.add.at(cells, (category[filled.row], category[filled.col]), 1)
        # Of two that say the same, the first counts as the finer.
        groups = cells == sizes[:, None]
        is_earlier = ~np.tri(len(sizes), dtype=bool)
        is_finer = groups & (~groups.T | is_earlier)
        return np.asarray(is_finer.any(axis=0)[category])

    def _means(self, values: Matrix) -> Matrix:
        return np.asarray(self._absorbed.T @ values / self._size)

    @cached_property
    def _solver(self) -> Solver:
        equations = Equations(
            dense_gram=self.number_gram,
            mixed_gram=self._mixed_gram,
            sparse_gram=self._level_gram,
            cross=self._cross,
            sizes=self._size[:, 0].astype(float),
            scale=self._scale,
        )
        return solver_for(equations)


def _as_sparse(table: Matrix) -> Any:
    """Several times faster than SciPy's own conversion."""
    filled = np.flatnonzero(table > 0)
    starts = np.searchsorted(filled, table.shape[1] * np.arange(len(table) + 1))
    values = table.ravel()[filled]
    columns = filled % max(table.shape[1], 1)
    return sparse.csr_array((values, columns, starts), shape=table.shape)


def _dummies(rows: int, codes: Sequence[Indices]) -> Any:
    """A sparse yes/no column for each level of each category."""
    sizes = [int(each.max()) + 1 for each in codes]
    starts = np.cumsum([0, *sizes])
    columns = np.empty((rows, len(codes)), dtype=np.int32)
    for k, each in enumerate(codes):
        columns[:, k] = each + starts[k]
    bounds = np.arange(rows + 1, dtype=np.int32) * len(codes)
    return sparse.csr_array((np.ones(columns.size), columns.ravel(), bounds), (rows, starts[-1]))
