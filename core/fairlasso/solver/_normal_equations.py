"""Three ways to solve the normal equations that remain once a category is absorbed.

The unknowns are the weights of some dense columns, and then those of many sparse ones.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import splu

from fairlasso._arrays import Indices, Mask, Matrix, Vector
from fairlasso.errors import InputError

COLLINEAR = 1e-10  # the share of a column's variance that rounding can leave unexplained
_MAX_DIRECT = 1_000  # sparse columns; a dense factor of that size takes a twentieth of a second
_MAX_FACTORISED = 10_000  # a sparse factor that fills in wholly then still fits in memory
# Levels that are crossed at random need 10 to 60 steps, and would fill a sparse factor in.
_QUICK_STEPS = 80
_MAX_DIRECT_FOR_MANY = 3_000  # for so many right-hand sides that iterating on each would be slower
_DENSE_SPEEDUP = 16
_FEW_COLUMNS = 3
_MAX_STEPS = 5_000
_TOLERANCE = 1e-9
# It makes collinear columns share their effect, and moves no other weight beyond its sixth digit.
_RIDGE = 1e-11
_PIVOT_OF_RIDGE = 1e-7  # about the largest that the ridge gives a collinear column
_PIVOT_OF_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Equations:
    """Their matrix, in parts. The sparse columns' own is `sparse_gram − crossᵀ cross / sizes`."""

    dense_gram: Matrix
    mixed_gram: Matrix  # sparse × dense
    sparse_gram: Any
    cross: Any  # absorbed levels × sparse
    sizes: Vector  # of the absorbed levels
    scale: Vector  # that gives each unknown a diagonal of 1; 0 for one that gets no weight

    @cached_property
    def used(self) -> tuple[Indices, Indices]:
        """The dense and the sparse columns that get a weight."""
        count = len(self.dense_gram)
        return np.flatnonzero(self.scale[:count]), np.flatnonzero(self.scale[count:])

    def scaled_matrix(self) -> Matrix:
        """Whole and dense, for the columns that get a weight."""
        dense, sparse_columns = self.used
        cross = sparse.diags_array(self.sizes**-0.5) @ self.cross[:, sparse_columns]
        # A title that is in many departments is far quicker as a dense row.
        is_busy = np.diff(cross.indptr) > len(sparse_columns) / _DENSE_SPEEDUP
        busy = cross[is_busy].toarray()
        rest = cross[~is_busy]
        own = (self.sparse_gram[sparse_columns][:, sparse_columns] - rest.T @ rest).toarray()
        own -= busy.T @ busy
        mixed = self.mixed_gram[np.ix_(sparse_columns, dense)]
        gram = np.block([[self.dense_gram[np.ix_(dense, dense)], mixed.T], [mixed, own]])
        scale = self.scale[self.scale > 0]
        gram *= scale
        gram *= scale[:, None]
        return gram

    def inverse_root_of_dense(self, gram: Matrix) -> Matrix:
        """Of a matrix like `dense_gram`."""
        used = self.used[0]
        scale = self.scale[: len(gram)]
        return _inverse_root(gram[np.ix_(used, used)] * np.outer(scale[used], scale[used]), scale)


class Solver(Protocol):
    @property
    def rank(self) -> int | None:
        """None if this way does not tell."""

    def solve(self, moments: Matrix) -> Matrix: ...

    def quadratic_form(self, moments: Matrix) -> Matrix:
        """momentsᵀ times their solution."""


def solver_for(equations: Equations) -> Solver:
    """Iterate where that is quick.

    Where titles lie mostly inside departments it is not, and just there a factor stays sparse.
    """
    count = len(equations.used[1])
    if count <= _MAX_DIRECT:
        return Direct(equations)
    iterative = Iterative(equations)
    if count > _MAX_FACTORISED or iterative.is_quick():
        return iterative
    return Factorised(equations)


class Direct:
    """By a dense factor."""

    def __init__(self, equations: Equations) -> None:
        self.root = _inverse_root(equations.scaled_matrix(), equations.scale)
        self.rank = self.root.shape[1]

    def solve(self, moments: Matrix) -> Matrix:
        return self.root @ (self.root.T @ moments)

    def quadratic_form(self, moments: Matrix) -> Matrix:
        half = self.root.T @ moments
        return half.T @ half


class Factorised:
    """By one sparse factorisation, which serves every right-hand side.

    The absorbed levels stay in its matrix. Taking them out first would link every two departments
    that share a title, and so fill it in.
    """

    def __init__(self, equations: Equations) -> None:
        self._dense = len(equations.dense_gram)
        used = equations.used[1]
        self._used = used
        self._scale = equations.scale[self._dense + used]
        scale = sparse.diags_array(self._scale)
        identity = sparse.eye_array(len(equations.sizes))
        cross = sparse.diags_array(equations.sizes**-0.5) @ equations.cross[:, used] @ scale
        own = scale @ equations.sparse_gram[used][:, used] @ scale
        own = own + _RIDGE * sparse.eye_array(len(used))
        self._factor = splu(
            sparse.block_array([[own, cross.T], [cross, identity]], format="csc"),
            permc_spec="MMD_AT_PLUS_A",
            diag_pivot_thresh=0.0,
            options={"SymmetricMode": True},
        )
        self._of_dense = self._solve_sparse(equations.mixed_gram)
        left = equations.dense_gram - equations.mixed_gram.T @ self._of_dense
        self._root_of_dense = equations.inverse_root_of_dense(left)

    @cached_property
    def rank(self) -> int:
        collinear = np.count_nonzero(self._factor.U.diagonal() < _PIVOT_OF_RIDGE)
        return len(self._used) - int(collinear) + int(self._root_of_dense.shape[1])

    def solve(self, moments: Matrix) -> Matrix:
        of_dense = moments[: self._dense]
        of_sparse = moments[self._dense :]
        root = self._root_of_dense
        weights = root @ (root.T @ (of_dense - self._of_dense.T @ of_sparse))
        return np.vstack([weights, self._solve_sparse(of_sparse) - self._of_dense @ weights])

    def quadratic_form(self, moments: Matrix) -> Matrix:
        return moments.T @ self.solve(moments)

    def _solve_sparse(self, moments: Matrix) -> Matrix:
        count = len(self._used)
        solved = np.zeros(moments.shape)
        padded = np.zeros((self._factor.shape[0], moments.shape[1]), order="F")
        padded[:count] = moments[self._used] * self._scale[:, None]
        if moments.shape[1]:
            solved[self._used] = self._factor.solve(padded)[:count] * self._scale[:, None]
        return solved


class Iterative:
    """By conjugate gradients, for all right-hand sides at once, which SciPy's cannot do."""

    rank = None

    def __init__(self, equations: Equations) -> None:
        self._equations = equations
        self._dense = len(equations.dense_gram)
        self._root_of_dense = equations.inverse_root_of_dense(equations.dense_gram)
        self._cross_turned = equations.cross.T.tocsr()

    def is_quick(self) -> bool:
        """Tried on one right-hand side, for half the digits."""
        weights = self._equations.scale * np.cos(np.arange(len(self._equations.scale)) ** 2)
        moments = self._times_gram(weights[:, None])
        solved = self._iterate(moments, _QUICK_STEPS // 2, np.sqrt(_TOLERANCE))
        return solved is not None

    def quadratic_form(self, moments: Matrix) -> Matrix:
        used = np.flatnonzero(self._equations.scale)
        if len(used) <= min(_MAX_DIRECT_FOR_MANY, _DENSE_SPEEDUP * moments.shape[1]):
            factor, order = _cholesky(self._equations.scaled_matrix())
            rank = len(factor)
            used = used[order[:rank]]
            scaled = moments[used] * self._equations.scale[used, None]
            half = linalg.solve_triangular(factor[:, :rank], scaled, "T", check_finite=False)
            return np.asarray(half.T @ half)
        # With this correction, its error is the square of the solution's.
        solved = self.solve(moments, np.sqrt(_TOLERANCE))
        products = solved.T @ (2 * moments - self._times_gram(solved))
        return np.asarray(products + products.T) / 2

    def solve(self, moments: Matrix, tolerance: float = _TOLERANCE) -> Matrix:
        solved = self._iterate(moments, _MAX_STEPS, tolerance)
        if solved is None:
            raise InputError(
                "The categories overlap too little to tell their effects apart. Exclude one of "
                "those with the most values."
            )
        return solved

    def _iterate(self, moments: Matrix, steps: int, tolerance: float) -> Matrix | None:
        solved = np.zeros_like(moments)
        misfit = moments.copy()
        direction = self._precondition(misfit)
        size = (misfit * direction).sum(axis=0)
        # A target that the absorbed levels explain leaves only rounding, which has no solution.
        enough = np.maximum(tolerance**2 * size, 1e-20 * size.max(initial=0.0))
        for _ in range(steps):
            active = size > enough
            if not active.any():
                return solved
            turned = self._times_gram(direction)
            step = _ratio_where(active, size, (direction * turned).sum(axis=0))
            solved += step * direction
            misfit -= step * turned
            steepest = self._precondition(misfit)
            previous = size
            size = (misfit * steepest).sum(axis=0)
            direction = steepest + _ratio_where(active, size, previous) * direction
        return None

    def _precondition(self, v: Matrix) -> Matrix:
        root = self._root_of_dense
        count = self._dense
        of_sparse = self._equations.scale[count:, None] ** 2 * v[count:]
        return np.vstack([root @ (root.T @ v[:count]), of_sparse])

    def _times_gram(self, v: Matrix) -> Matrix:
        equations = self._equations
        dense = v[: self._dense]
        rest = v[self._dense :]
        means = _times(equations.cross, rest) / equations.sizes[:, None]
        own = _times(equations.sparse_gram, rest) - _times(self._cross_turned, means)
        of_dense = equations.dense_gram @ dense + equations.mixed_gram.T @ rest
        return np.vstack([of_dense, equations.mixed_gram @ dense + own])


def _ratio_where(active: Mask, numerator: Vector, denominator: Vector) -> Vector:
    """0 for the right-hand sides that are solved already."""
    return np.divide(numerator, denominator, out=np.zeros_like(numerator), where=active)


def _times(matrix: Any, columns: Matrix) -> Matrix:
    """SciPy multiplies a sparse matrix by a few columns sooner if it gets them one by one."""
    if 1 < columns.shape[1] <= _FEW_COLUMNS:
        return np.column_stack([matrix @ column for column in columns.T])
    return np.asarray(matrix @ columns)


def _cholesky(scaled: Matrix) -> tuple[Matrix, Indices]:
    """An upper factor with a row for each column that no others span; and the columns' order."""
    factor, order, rank, _ = linalg.lapack.dpstrf(scaled.T, tol=_PIVOT_OF_ROUNDING)
    return factor[:rank], order - 1


def _inverse_root(scaled: Matrix, scale: Vector) -> Matrix:
    """R, for which R Rᵀ is the pseudo-inverse. `scaled` has a row for each `scale` above zero."""
    root = np.zeros((len(scale), 0))
    if not len(scaled) or scaled.diagonal().max() <= _PIVOT_OF_ROUNDING:
        return root
    factor, order = _cholesky(scaled)
    rank = len(factor)
    basic = np.zeros((len(scaled), rank))
    basic[:rank] = linalg.lapack.dtrtri(np.triu(factor[:, :rank]))[0]
    if rank < len(scaled):
        # Without the null space, collinear columns share their effect, whatever their order.
        null = np.vstack([-basic[:rank] @ factor[:, rank:], np.eye(len(scaled) - rank)])
        null = np.linalg.qr(null)[0]
        basic -= null @ (null.T @ basic)
    used = np.flatnonzero(scale)[order]
    root = np.zeros((len(scale), rank))
    root[used] = basic * scale[used, None]
    return root
