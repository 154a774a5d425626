"""The paper's loop: a lasso on y − γz, then a hard group step, until z stops changing."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fairlasso._arrays import NO_INDICES, Matrix, Vector
from fairlasso.solver._fit import Fit
from fairlasso.solver._kkt import check_kkt
from fairlasso.solver._lasso import solve_lasso
from fairlasso.solver._predictors import Predictors

PAPER_LAMBDA = 0.15
GroupStep = Callable[[Vector, float], Vector]


def paper_gamma(y: Vector) -> float:
    return float(np.ptp(y)) / 2


def sign_group_step(residual: Vector, gamma: float) -> Vector:
    """The exact solution of the paper's SDP, whose objective is a constant − (2γ/n) Σ rᵢZ₀ᵢ."""
    return np.copysign(1.0, residual)


@dataclass(frozen=True)
class _FixedPoint:
    weights: Vector
    residual: Vector
    z: Vector
    path: list[float]
    converged: bool


def fit_paper(
    X: Matrix,
    y: Vector,
    gamma: float,
    lam: float,
    *,
    group_step: GroupStep,
    starts: int,
    max_iter: int,
    rng: np.random.RandomState,
) -> Fit:
    """Start at z = 0, then at splits along random predictors; keep the best. No intercept."""
    predictors = Predictors(X, centre=False)
    best = _alternate(predictors, y, np.zeros(len(y)), gamma, lam, group_step, max_iter)
    for _ in range(starts - 1):
        # Random labels would be orthogonal to X, and lead straight back to the first start.
        column = X[:, rng.randint(X.shape[1])]
        z = rng.choice([-1.0, 1.0]) * np.where(column > column.mean(), 1.0, -1.0)
        other = _alternate(predictors, y, z, gamma, lam, group_step, max_iter)
        best = other if other.path[-1] < best.path[-1] else best
    return Fit(
        weights=best.weights,
        intercept=0.0,
        gamma=gamma,
        lam=lam,
        sigma=float(np.sqrt(np.mean((best.residual - gamma * best.z) ** 2))),
        expected=y - best.residual,
        p_higher=(best.z + 1) / 2,
        wild=np.zeros(len(y), dtype=bool),
        objective_path=np.array(best.path),
        converged=best.converged,
        starts=starts,
        kkt=check_kkt(predictors, best.residual, best.weights, best.z, gamma, lam),
    )


def _alternate(
    predictors: Predictors,
    y: Vector,
    z: Vector,
    gamma: float,
    lam: float,
    group_step: GroupStep,
    max_iter: int,
) -> _FixedPoint:
    n = predictors.n
    weights, path = np.zeros(predictors.d), []
    covariance = predictors.covariance(y - gamma * z)
    mean_square = float(np.mean((y - gamma * z) ** 2))
    held, block = NO_INDICES, predictors.take(NO_INDICES)
    for _ in range(max_iter):
        weights = solve_lasso(predictors, covariance, mean_square, lam, weights)
        support = np.flatnonzero(weights)
        if 4 * len(support) > predictors.d:
            residual = y - predictors.X @ weights
        else:
            if not np.isin(support, held).all():
                held, block = support, predictors.take(support)
            residual = y - block @ weights[held]
        previous, z = z, group_step(residual, gamma)
        loss = (residual @ residual - 2 * gamma * (residual @ z)) / n + gamma**2
        path.append(float(loss / 2 + lam * np.abs(weights).sum()))
        flipped = np.flatnonzero(z != previous)
        if not len(flipped):
            return _FixedPoint(weights, residual, z, path, converged=True)
        if len(flipped) > n / 20:
            covariance = predictors.covariance(y - gamma * z)
        else:
            covariance -= gamma * predictors.covariance(z[flipped] - previous[flipped], flipped)
        mean_square = float(y @ y - 2 * gamma * (y @ z)) / n + gamma**2
    return _FixedPoint(weights, residual, z, path, converged=False)
