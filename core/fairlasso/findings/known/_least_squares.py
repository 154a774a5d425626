"""Least squares with robust (HC3) errors, for the few coefficients that a comparison wants."""

import numpy as np
from scipy.special import ndtri

from fairlasso._arrays import Matrix, Vector, row_blocks
from fairlasso.solver import Predictors, fit_plain

_SPARE_ROWS = 10
_MAX_COLUMNS = 4_000


def confounders(X: Matrix, y: Vector, flags: Matrix) -> tuple[Matrix, bool]:
    """All of X where least squares can take it, and whether a selection had to be made.

    Selecting for the flags as well as for y keeps the columns whose omission would bias them.
    """
    if X.shape[1] <= max(1, min(len(y) - flags.shape[1] - _SPARE_ROWS, _MAX_COLUMNS)):
        return X, False
    predictors = Predictors(X)
    chosen = [fit_plain(X, target, predictors).line.columns for target in (y, *flags.T)]
    return X[:, np.unique(np.concatenate(chosen))], True


def adjusted_effects(X: Matrix, y: Vector, flags: Matrix) -> list[tuple[float, float] | None]:
    """Each flag's coefficient beside the centred X, and half the width of its 95% interval."""
    flags = flags - flags.mean(axis=0)
    cross = flags.T @ X
    gram = np.block([[flags.T @ flags, cross], [cross.T, X.T @ X]])
    size = np.sqrt(np.diag(gram))
    size[size <= 1e-9] = 1.0  # a column that does not vary among these rows
    values, vectors = np.linalg.eigh(gram / np.outer(size, size))
    solid = values > 1e-11 * values[-1]
    # A flag that takes part in an exact dependence has no coefficient of its own.
    known = (vectors[: flags.shape[1], ~solid] ** 2).sum(axis=1) < 1e-8
    root = vectors[:, solid] / np.sqrt(values[solid]) / size[:, None]  # root rootᵀ inverts gram
    centred = y - y.mean()
    projection = np.append(centred @ flags, centred @ X) @ root
    of_flags = root[: flags.shape[1]]

    variance = np.zeros(flags.shape[1])
    for block in row_blocks(len(y)):
        basis = flags[block] @ of_flags + X[block] @ root[flags.shape[1] :]
        leverage = 1 / len(y) + np.einsum("ij,ij->i", basis, basis)
        # A row with a column to itself is fitted exactly, and says nothing about the flags.
        error = (centred[block] - basis @ projection) / np.where(
            leverage < 1 - 1e-8, 1 - leverage, np.inf
        )
        variance += error**2 @ (basis @ of_flags.T) ** 2
    known &= len(y) > solid.sum() + 2
    margins = ndtri(0.975) * np.sqrt(variance)
    return [
        (float(effect), float(margin)) if is_known else None
        for effect, margin, is_known in zip(of_flags @ projection, margins, known, strict=True)
    ]
