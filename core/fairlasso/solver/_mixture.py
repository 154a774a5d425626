"""The likelihood method's model, and its soft group step."""

from dataclasses import dataclass, field

import numpy as np
from scipy.special import gammaln

from fairlasso._arrays import NO_INDICES, Indices, Matrix, Vector
from fairlasso.solver._predictors import combine


@dataclass(frozen=True, eq=False)
class Line:
    """An intercept plus a few weighted columns."""

    intercept: float
    columns: Indices = field(default_factory=NO_INDICES.copy)
    weights: Vector = field(default_factory=lambda: np.empty(0))

    def at(self, X: Matrix) -> Vector:
        return self.intercept + combine(X, self.columns, self.weights)


@dataclass(frozen=True, eq=False)
class Mixture:
    """y = mean(x) + γz + σ·noise, where z is +1 with log odds prior(x).

    The noise is Student's t with `tail` degrees of freedom; infinity makes it normal.
    """

    mean: Line
    prior: Line
    gamma: float
    sigma: float
    tail: float = np.inf


@dataclass(frozen=True, eq=False)
class Posterior:
    """Each row's soft group, and the expectations over it that the next step needs.

    With e = residual − γz, and u the weight that heavy tails give to e (1 for normal noise):
    """

    z: Vector  # E[z]
    score: Vector  # E[u e]
    gamma_score: Vector  # E[u e z]
    weighted_square: Vector  # E[u e²]
    log_likelihood: float  # per row


def soft_group_step(
    residual: Vector, prior: Vector | float, gamma: float, sigma: float, tail: float
) -> Posterior:
    """For normal noise, z = tanh(γr/σ² + prior/2)."""
    if np.isinf(tail):
        half_odds = residual * (gamma / sigma**2) + prior / 2
        z = np.tanh(half_odds)
        score, gamma_score = residual - gamma * z, z * residual - gamma
        weighted_square = residual * score - gamma * gamma_score
        shared = -(residual @ residual / len(z) + gamma**2) / (2 * sigma**2) - np.log(2 * np.pi) / 2
    else:
        above, below = residual - gamma, residual + gamma
        scale_above, scale_below = tail + (above / sigma) ** 2, tail + (below / sigma) ** 2
        log_above, log_below = np.log(scale_above), np.log(scale_below)
        half_odds = (tail + 1) / 4 * (log_below - log_above) + prior / 2
        z = np.tanh(half_odds)
        up = (tail + 1) / 2 * (1 + z) * above / scale_above
        down = (tail + 1) / 2 * (1 - z) * below / scale_below
        score, gamma_score, weighted_square = up + down, up - down, up * above + down * below
        shared = (
            gammaln((tail + 1) / 2)
            - gammaln(tail / 2)
            + (tail * np.log(tail) - np.log(np.pi)) / 2
            - (tail + 1) / 4 * (log_above.mean() + log_below.mean())
        )
    mixing = _mean_log_cosh(half_odds, z) - _mean_log_cosh(prior / 2, np.tanh(prior / 2))
    return Posterior(z, score, gamma_score, weighted_square, float(shared + mixing - np.log(sigma)))


def posterior_of(model: Mixture, X: Matrix, y: Vector) -> Posterior:
    return soft_group_step(
        y - model.mean.at(X), model.prior.at(X), model.gamma, model.sigma, model.tail
    )


def _mean_log_cosh(x: Vector | float, tanh_x: Vector | float) -> float:
    # log cosh x = |x| − log(1 + |tanh x|), which cannot overflow.
    return float(np.sum(np.abs(x) - np.log(1 + np.abs(tanh_x)))) / np.size(x)
