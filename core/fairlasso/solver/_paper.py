"""Barik and Honorio's invex relaxation: its alternating loop, its SDP and its KKT conditions.

A lasso on y − γz alternates with a hard group step until z stops changing. That step is a
semidefinite programme, solved in closed form or by SCS. The conditions are checked in O(nd).
"""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from fairlasso._arrays import NO_INDICES, Indices, Matrix, Vector
from fairlasso.errors import InputError
from fairlasso.solver._fit import KKT, Fit
from fairlasso.solver._people import person_means
from fairlasso.solver._predictors import Predictors
from fairlasso.solver._selection import solve_lasso

PAPER_LAMBDA = 0.15
GroupStep = Callable[[Vector, float], Vector]

SDP_MAX_ROWS = 150


def paper_gamma(y: Vector) -> float:
    return float(np.ptp(y)) / 2


def sign_group_step(residual: Vector, gamma: float) -> Vector:
    """The exact solution of the paper's SDP, whose objective is a constant − (2γ/n) Σ rᵢZ₀ᵢ."""
    return np.copysign(1.0, residual)


def _by_person(step: GroupStep, subjects: Indices, residual: Vector, gamma: float) -> Vector:
    """With one z for a person's rows, the objective holds only the sum of their residuals."""
    people = np.unique(subjects, return_inverse=True)[1]
    return step(np.asarray(np.bincount(people, residual), dtype=float), gamma)[people]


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
    subjects: Indices | None = None,
) -> Fit:
    """Start at z = 0, then at splits along random predictors; keep the best. No intercept."""
    predictors = Predictors(X, centre=False)
    if subjects is not None:
        group_step = partial(_by_person, group_step, subjects)
    best = _alternate(predictors, y, np.zeros(len(y)), gamma, lam, group_step, max_iter)
    for _ in range(starts - 1):
        # Random labels would be orthogonal to X, and lead straight back to the first start.
        column = X[:, rng.randint(X.shape[1])]
        z = rng.choice([-1.0, 1.0]) * np.where(column > column.mean(), 1.0, -1.0)
        other = _alternate(predictors, y, z, gamma, lam, group_step, max_iter)
        if other.path[-1] < best.path[-1]:
            best = other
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
        kkt=check_kkt(predictors, best.residual, best.weights, best.z, gamma, lam, subjects),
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
    weights = np.zeros(predictors.d)
    path = []
    covariance = predictors.covariance(y - gamma * z)
    mean_square = float(np.mean((y - gamma * z) ** 2))
    held = NO_INDICES
    block = predictors.take(NO_INDICES)
    for _ in range(max_iter):
        weights = solve_lasso(predictors, covariance, mean_square, lam, weights)
        support = np.flatnonzero(weights)
        if 4 * len(support) > predictors.d:
            residual = y - predictors.X @ weights
        else:
            if not np.isin(support, held).all():
                held = support
                block = predictors.take(support)
            residual = y - block @ weights[held]
        previous = z
        z = group_step(residual, gamma)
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


def require_sdp_size(rows: int) -> None:
    if rows > SDP_MAX_ROWS:
        raise InputError(
            f"The sdp method takes at most {SDP_MAX_ROWS} rows, and this table has {rows:,}. "
            "Use the paper method, which solves the same step exactly at any size."
        )


def loss_matrix(residual: Vector, gamma: float) -> Matrix:
    """M(w), for which ⟨M, (1, z)(1, z)ᵀ⟩ is the mean of (γz − residual)²."""
    n = len(residual)
    M = gamma**2 * np.eye(n + 1)
    M[0, 0] = residual @ residual
    M[0, 1:] = -gamma * residual
    M[1:, 0] = M[0, 1:]
    return M / n


def sdp_group_step(residual: Vector, gamma: float) -> Vector:
    """Minimise ⟨M(w), Z⟩ with diag Z = 1 and Z ⪰ 0; return the signs of Z's first column."""
    import cvxpy as cp  # slow to import, and only this step needs it

    n = len(residual)
    require_sdp_size(n)
    M = loss_matrix(residual, gamma)
    # Neither the diagonal (fixed by diag Z = 1) nor the scale moves the optimum, but SCS
    # converges much faster on entries near 1.
    np.fill_diagonal(M, 0.0)
    M /= np.abs(M[0, 1:]).mean() or 1.0
    Z = cp.Variable((n + 1, n + 1), PSD=True)
    problem = cp.Problem(cp.Minimize(cp.sum(cp.multiply(M, Z))), [cp.diag(Z) == 1])
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Solution may be inaccurate")  # the status says so
            problem.solve(solver=cp.SCS, eps=1e-6)
        failure = None if problem.status == cp.OPTIMAL else problem.status
    except cp.SolverError:
        failure = "solver error"
    if failure or Z.value is None:
        raise InputError(
            f"SCS did not solve the group step ({failure}). Use the paper method, which solves "
            "the same step exactly."
        )
    return np.where(Z.value[1:, 0] >= 0, 1.0, -1.0)


def check_kkt(
    predictors: Predictors,
    residual: Vector,
    weights: Vector,
    z: Vector,
    gamma: float,
    lam: float,
    subjects: Indices | None = None,
) -> KKT:
    """Check (w, z), where `residual` is y − b − Xw, and each of the `subjects` has one z."""
    gradient = predictors.covariance(residual - gamma * z)
    excess = np.where(
        weights != 0, np.abs(gradient - lam * np.sign(weights)), np.abs(gradient) - lam
    )
    spread = float(np.sqrt(np.mean(residual**2))) or 1.0
    stationarity = max(0.0, float((excess / predictors.scale).max())) / spread
    of_people = person_means(residual, subjects)
    feasibility, slackness = check_group_step(of_people / spread, z, gamma / spread)
    return KKT(stationarity, dual_feasibility=feasibility, complementary_slackness=slackness)


def check_group_step(residual: Vector, z: Vector, gamma: float = 1.0) -> tuple[float, float]:
    """Violations of Λ ⪰ 0 and ⟨Λ, Z⟩ = 0 by the paper's witness Λ = M − diag(MZ).

    With Z = (1, z)(1, z)ᵀ, Λ is zero outside its diagonal, first row and first column. For
    z = ±1 it is positive semidefinite exactly when every zᵢrᵢ ≥ 0. In general,
    ⟨Λ, Z⟩ = (γ/n) Σ (1 − zᵢ²)(γzᵢ² − zᵢrᵢ), which vanishes when every z is ±1; the second
    value is the mean size of that sum's terms.
    """
    agreement = z * residual
    squares = z * z
    slack = np.abs((1 - squares) * (gamma * squares - agreement)).mean()
    return max(0.0, -float(agreement.min())), float(slack)
