"""The paper's optimality conditions, checked in O(nd) with no n × n matrix."""

from dataclasses import dataclass

import numpy as np

from fairlasso._arrays import Vector
from fairlasso.solver._predictors import Predictors


@dataclass(frozen=True)
class KKT:
    """How far each condition is from holding, in units of the residual's spread.

    Passing means that the fit is stationary. It does not mean that no better fit exists.
    """

    stationarity: float
    dual_feasibility: float
    complementary_slackness: float
    tolerance: float = 1e-4

    @property
    def passed(self) -> bool:
        worst = max(self.stationarity, self.dual_feasibility, self.complementary_slackness)
        return worst <= self.tolerance


def check_kkt(
    predictors: Predictors, residual: Vector, weights: Vector, z: Vector, gamma: float, lam: float
) -> KKT:
    """Check (w, z), where `residual` is y − b − Xw."""
    gradient = predictors.covariance(residual - gamma * z)
    excess = np.where(
        weights != 0, np.abs(gradient - lam * np.sign(weights)), np.abs(gradient) - lam
    )
    spread = float(np.sqrt(np.mean(residual**2))) or 1.0
    stationarity = max(0.0, float((excess / predictors.scale).max())) / spread
    return KKT(stationarity, *check_group_step(residual / spread, z, gamma / spread))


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
