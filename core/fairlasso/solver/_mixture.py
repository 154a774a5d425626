"""A mixture of two regressions with shared slopes, and its E step."""

from dataclasses import dataclass, field

import numpy as np
from scipy.special import gammaln, log_ndtr, stdtr

from fairlasso._arrays import NO_INDICES, Indices, Matrix, Vector
from fairlasso.solver._predictors import combine

MAX_FAN = 1.5  # so that a row far out in a predictor cannot outweigh all the others


@dataclass(frozen=True, eq=False)
class Line:
    """An intercept plus a few weighted columns."""

    intercept: float
    columns: Indices = field(default_factory=NO_INDICES.copy)
    weights: Vector = field(default_factory=lambda: np.empty(0))

    def at(self, X: Matrix) -> Vector:
        return self.intercept + combine(X, self.columns, self.weights)

    def times(self, factor: float) -> "Line":
        return Line(factor * self.intercept, self.columns, factor * self.weights)


@dataclass(frozen=True, eq=False)
class Mixture:
    """y = mean(x) + s(x)·(γz + σ·noise), where z is +1 with log odds prior(x).

    s is 1, unless the rows fan out (heteroscedasticity): then log s is fan(x), which averages 0.

    The noise is Student's t with `tail` degrees of freedom; infinity makes it normal. A y on the
    `floor` or the `ceiling` is censored: it says only that the model's value lay there or beyond.
    """

    mean: Line
    prior: Line
    gamma: float
    sigma: float
    tail: float = np.inf
    spread_ratio: float = 1.0  # the higher group's noise over the lower's; σ is midway, in logs
    floor: float = -np.inf
    ceiling: float = np.inf
    fan: Line | None = None

    def scale(self, X: Matrix) -> Vector:
        """s(x)."""
        return np.ones(len(X)) if self.fan is None else fan_scale(self.fan.at(X))

    def residual(self, X: Matrix, y: Vector) -> Vector:
        """γz + σ·noise."""
        residual = y - self.mean.at(X)
        return residual if self.fan is None else residual / self.scale(X)

    def censoring(self, y: Vector) -> Vector | None:
        """−1 for a row on the floor, +1 for one on the ceiling, and else 0."""
        if np.isinf(self.floor) and np.isinf(self.ceiling):
            return None
        censoring = np.zeros(len(y))
        censoring[y >= self.ceiling] += 1
        censoring[y <= self.floor] -= 1
        return censoring

    def posterior(
        self, residual: Vector, prior: Vector | float, censoring: Vector | None = None
    ) -> "Posterior":
        return soft_group_step(
            residual, prior, self.gamma, self.sigma, self.tail, self.spread_ratio, censoring
        )

    def densities(self, residual: Vector) -> tuple[Vector, Vector]:
        """Of the residual in the higher group, and in the lower."""
        return self._density(residual, z=1), self._density(residual, z=-1)

    def _density(self, residual: Vector, z: int) -> Vector:
        scale = self.sigma * self.spread_ratio ** (z / 2)
        log_density, _, _ = _noise((residual - z * self.gamma) / scale, self.tail, None)
        return np.asarray(np.exp(log_density) / scale)


@dataclass(frozen=True, eq=False)
class Posterior:
    """Each row's soft group, and the expectations over it that the next step needs.

    With e = residual − γz, and u the weight that heavy tails or a group's own spread give to e (1
    for normal noise of one spread):
    """

    z: Vector  # E[z]
    half_odds: Vector  # half the log odds of the higher group, of which z is the tanh
    score: Vector  # E[u e]
    gamma_score: Vector  # E[u e z]
    weighted_square: Vector  # E[u e²]
    log_likelihood: float  # per row
    spread_score: Vector | None = None  # E[u e² z], where the spreads differ


def soft_group_step(
    residual: Vector,
    prior: Vector | float,
    gamma: float,
    sigma: float,
    tail: float,
    spread_ratio: float = 1.0,
    censoring: Vector | None = None,
) -> Posterior:
    """For normal noise, z = tanh(γr/σ² + prior/2)."""
    spread_score = None
    if np.isinf(tail) and spread_ratio == 1 and censoring is None:
        half_odds = residual * (gamma / sigma**2) + prior / 2
        z = np.tanh(half_odds)
        score = residual - gamma * z
        gamma_score = z * residual - gamma
        square = residual * score - gamma * gamma_score
        shared = -(residual @ residual / len(z) + gamma**2) / (2 * sigma**2) - np.log(2 * np.pi) / 2
    else:
        wider = float(np.sqrt(spread_ratio))
        log_up, up, square_up = _noise((residual - gamma) / (sigma * wider), tail, censoring)
        log_down, down, square_down = _noise((residual + gamma) * (wider / sigma), tail, censoring)
        log_wider = np.log(wider)
        if censoring is not None:
            # A censored row has a probability and no density, so the spread does not divide it.
            log_wider = np.where(censoring == 0, log_wider, 0.0)
        half_odds = (log_up - log_down + prior) / 2 - log_wider
        z = np.tanh(half_odds)
        higher = (1 + z) * (sigma / 2)
        lower = (1 - z) * (sigma / 2)
        up = higher * up / wider
        down = lower * down * wider
        square_up = sigma * higher * square_up
        square_down = sigma * lower * square_down
        score = up + down
        gamma_score = up - down
        square = square_up + square_down
        spread_score = None if spread_ratio == 1 else square_up - square_down
        shared = (log_up.sum() + log_down.sum()) / (2 * len(z))
        if censoring is not None:
            shared += np.log(sigma) * (1 - np.mean(censoring == 0))
    mixing = _mean_log_cosh(half_odds, z) - _mean_log_cosh(prior / 2, np.tanh(prior / 2))
    log_likelihood = float(shared + mixing - np.log(sigma))
    return Posterior(z, half_odds, score, gamma_score, square, log_likelihood, spread_score)


def fan_scale(logarithm: Vector) -> Vector:
    return np.exp(np.clip(logarithm, -MAX_FAN, MAX_FAN))


def _noise(e: Vector, tail: float, censoring: Vector | None) -> tuple[Vector, Vector, Vector]:
    """For noise of scale 1: the log likelihood, E[u e] and E[u e²]."""
    if np.isinf(tail):
        log_density = -(e * e + np.log(2 * np.pi)) / 2
        pull = e.copy()
    else:
        width = tail + e * e
        peak = (
            gammaln((tail + 1) / 2) - gammaln(tail / 2) + (tail * np.log(tail) - np.log(np.pi)) / 2
        )
        log_density = peak - (tail + 1) / 2 * np.log(width)
        pull = (tail + 1) * e / width
    square = pull * e
    if censoring is not None:
        rows = np.flatnonzero(censoring)
        within = -censoring[rows] * e[rows]
        log_chance = log_ndtr(within) if np.isinf(tail) else np.log(stdtr(tail, within))
        pull[rows] = censoring[rows] * np.exp(log_density[rows] - log_chance)
        log_density[rows] = log_chance
        square[rows] = 1 + pull[rows] * e[rows]
    return log_density, pull, square


def _mean_log_cosh(x: Vector | float, tanh_x: Vector | float) -> float:
    # log cosh x = |x| − log(1 + |tanh x|), which cannot overflow.
    terms = np.abs(x) - np.log1p(np.abs(tanh_x))
    return float(terms.sum() / terms.size)
