"""The paper's group step, literally: a semidefinite programme solved by SCS."""

import warnings

import numpy as np

from fairlasso._arrays import Matrix, Vector
from fairlasso.errors import InputError

SDP_MAX_ROWS = 150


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
    M[0, 1:] = M[1:, 0] = -gamma * residual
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
