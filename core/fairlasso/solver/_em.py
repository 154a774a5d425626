"""The EM algorithm for a mixture whose predictors are chosen, accelerated by SQUAREM.

EM is that of Dempster, Laird and Rubin (1977), and SQUAREM that of Varadhan and Roland (2008).
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np
from scipy.special import logit

from fairlasso._arrays import Indices, Matrix, Vector
from fairlasso.solver._m_step import (
    PRIOR_RIDGE,
    bounded_ratio,
    fan_step,
    prior_step,
    regression_step,
    spread_step,
    weighted_step,
)
from fairlasso.solver._mixture import Line, Mixture, Posterior, fan_scale, soft_group_step
from fairlasso.solver._predictors import Predictors, invert
from fairlasso.solver._random_effects import LevelEffects

GRADIENT_TOLERANCE = 1e-3
_SMALLEST_SCALE = 1e-5
_LEAP_GROWTH = 4.0  # of the longest leap allowed, each time that one succeeds


@dataclass(frozen=True, eq=False)
class EMRun:
    model: Mixture
    posterior: Posterior
    path: list[float]  # the negative log likelihood per row, at each step
    converged: bool
    gradient: float  # measured only on the way to a stationary point


def model_from_groups(
    predictors: Predictors,
    y: Vector,
    z: Vector,
    support: Indices,
    gate: Indices,
    gamma: float | None,
    fan: Line | None = None,
) -> Mixture:
    """The normal-noise model that best fits the soft groups z; `gate` predicts the group."""
    block = predictors.take(support)
    centred = y - y.mean()
    start = gamma or 0.0
    score = centred - start * z
    inverse = invert(predictors.gram(support))
    gamma_score = z @ centred / len(y) - start
    shift, weights, gamma_change, gain = regression_step(
        block, inverse, z, score, gamma_score, free_gamma=gamma is None
    )
    spread = centred @ (centred - 2 * start * z) / len(y) + start**2
    half_gap = start + gamma_change
    variance = spread - gain
    if fan is not None:
        scale = fan_scale(fan.at(predictors.X))
        shift, weights, half_gap = weighted_step(
            block, z, centred / scale, z * centred / scale, 1.0, scale, free_gamma=True
        )
        residual = (centred - shift - block @ weights) / scale
        variance = residual @ (residual - 2 * half_gap * z) / len(y) + half_gap**2
    floor = _SMALLEST_SCALE * float(y.std())
    gate_block = _with_ones(predictors, gate)
    odds = np.zeros(len(gate) + 1)
    odds[0] = logit(np.clip((1 + z.mean()) / 2, 0.01, 0.99))
    if len(gate):
        for _ in range(4):
            odds = prior_step(gate_block, gate_block @ odds, z)
    return Mixture(
        mean=_line(predictors, y.mean() + shift, support, weights),
        prior=_line(predictors, odds[0], gate, odds[1:] / predictors.scale[gate]),
        gamma=max(half_gap, floor),
        sigma=float(np.sqrt(max(variance, floor**2))),
        fan=fan,
    )


def run_em(
    predictors: Predictors,
    y: Vector,
    model: Mixture,
    *,
    free_gamma: bool,
    tol: float,
    steps: int,
    free_share: bool = True,
    levels: LevelEffects | None = None,
    to_stationary: bool = False,
) -> EMRun:
    """Alternate the soft group step with a regression step until the likelihood levels off.

    With `to_stationary` the steps are accelerated, and go on until the gradient vanishes too. The
    `levels` are fitted along with the model, in place.
    """
    em = _EM(predictors, y, model, free_gamma, free_share, levels)
    point = em.expect(em.start)
    path = [point.objective]
    converged = False
    later_points = _squarem(em, point) if to_stationary else _plain(em, point)
    for later in islice(later_points, max(steps - 1, 0)):
        point = later
        path.append(point.objective)
        is_flat = abs(path[-2] - path[-1]) < tol
        if is_flat and (not to_stationary or em.gradient(point) <= GRADIENT_TOLERANCE):
            converged = True
            break
    gradient = em.gradient(point) if to_stationary else np.inf
    return EMRun(em.model_at(point), point.posterior, path, converged, gradient)


@dataclass(frozen=True, eq=False)
class _Point:
    """The parameters, and what the E step makes of them."""

    parameters: Vector
    posterior: Posterior
    objective: float
    prior: Vector | float
    scale: Vector


class _EM:
    """The E and M steps, on one vector of parameters.

    It holds the mean at the average row, γ, log σ, the log ratio of spreads and the fan's stretch,
    and then the weights, the prior's log odds and the levels' effects.
    """

    def __init__(
        self,
        predictors: Predictors,
        y: Vector,
        model: Mixture,
        free_gamma: bool,
        free_share: bool,
        levels: LevelEffects | None,
    ) -> None:
        self.predictors = predictors
        self.y = y
        self.model = model
        self.levels = levels
        self.free_gamma = free_gamma
        self.free_share = free_share
        support = model.mean.columns
        gate = model.prior.columns
        self.support = support
        self.gate = gate
        self.block = predictors.take(support)
        self.inverse = invert(predictors.gram(support))
        self.gate_block = _with_ones(predictors, gate)
        self.direction = None if model.fan is None else model.fan.at(predictors.X)
        self.censoring = model.censoring(y)
        self.unscaled = np.ones(len(y))
        self.floor = _SMALLEST_SCALE * float(y.std())
        level = model.mean.intercept + float(predictors.mean[support] @ model.mean.weights)
        scalars = [level, model.gamma, math.log(model.sigma), math.log(model.spread_ratio), 1.0]
        self.weights = slice(len(scalars), len(scalars) + len(support))
        self.odds = slice(self.weights.stop, self.weights.stop + len(gate) + 1)
        average_odds = model.prior.intercept + predictors.mean[gate] @ model.prior.weights
        odds = np.append(average_odds, model.prior.weights * predictors.scale[gate])
        self.start = self._pack(scalars, model.mean.weights, odds)

    def _pack(self, scalars: list[float], weights: Vector, odds: Vector) -> Vector:
        effects = () if self.levels is None else self.levels.effects
        return np.concatenate([scalars, weights, odds, *effects])

    def _scalars(self, parameters: Vector) -> tuple[float, float, float, float, float]:
        level, gamma, log_sigma, log_ratio, stretch = parameters[: self.weights.start].tolist()
        sigma = max(math.exp(log_sigma), self.floor)
        ratio = bounded_ratio(math.exp(log_ratio))
        return level, max(gamma, self.floor), sigma, ratio, stretch

    def _load_levels(self, parameters: Vector) -> None:
        if self.levels is not None:
            ends = np.cumsum([len(counts) for counts in self.levels.counts])
            self.levels.effects = np.split(parameters[self.odds.stop :], ends[:-1])

    def units(self) -> Vector:
        """How far each parameter moves a typical row, so that the table's units have no say."""
        sigma = self.model.sigma
        of_stretch = 0 if self.direction is None else self.direction.std()
        of_scalars = np.array([1 / sigma, 1 / sigma, 1.0, 1.0, of_stretch])
        of_weights = self.predictors.scale[self.support] / sigma
        of_odds = np.ones(len(self.gate) + 1)
        level_counts = [] if self.levels is None else self.levels.counts
        of_levels = [np.sqrt(counts / len(self.y)) / sigma for counts in level_counts]
        return np.concatenate([of_scalars, of_weights, of_odds, *of_levels])

    def expect(self, parameters: Vector) -> _Point:
        level, gamma, sigma, ratio, stretch = self._scalars(parameters)
        odds = parameters[self.odds]
        censoring = self.censoring
        prior = self.gate_block @ odds if len(self.gate) else float(odds[0])
        residual = self.y - level - self.block @ parameters[self.weights]
        if self.levels is not None:
            self._load_levels(parameters)
            residual -= self.levels.at(self.levels.codes)
        scale = self.unscaled
        jacobian = 0.0
        if self.direction is not None:
            scale = fan_scale(stretch * self.direction)
            residual /= scale
            uncensored = scale if censoring is None else scale[censoring == 0]
            jacobian = float(np.log(uncensored).sum())
        posterior = soft_group_step(
            residual, prior, gamma, sigma, self.model.tail, ratio, censoring
        )
        penalty = PRIOR_RIDGE * float(odds[1:] @ odds[1:]) / 2
        objective = (penalty + jacobian) / len(residual) - posterior.log_likelihood
        return _Point(parameters, posterior, objective, prior, scale)

    def maximise(self, point: _Point) -> Vector:
        level, gamma, sigma, ratio, stretch = self._scalars(point.parameters)
        posterior = point.posterior
        block = self.block
        n = len(self.y)
        z = posterior.z
        score = posterior.score
        variance = posterior.weighted_square.sum() / n
        weight = max(ratio, 1 / ratio)  # the most that a row's score can weigh
        if ratio == 1 and self.direction is None:
            gamma_score = posterior.gamma_score.sum() / n
            shift, change, gamma_change, gain = regression_step(
                block, self.inverse, z, score, gamma_score, free_gamma=self.free_gamma
            )
            # Under t noise the step only approximates the weighted fit, so its gain is not exact.
            if np.isinf(self.model.tail):
                variance -= gain
        else:
            shift, change, gamma_change = weighted_step(
                block,
                z,
                score,
                posterior.gamma_score,
                ratio,
                point.scale,
                free_gamma=self.free_gamma,
            )
        if self.direction is not None:
            stretch += fan_step(self.direction, stretch, posterior, gamma, sigma) / weight
        if posterior.spread_score is not None:
            variance, ratio = spread_step(variance, posterior.spread_score.mean(), z.mean(), ratio)
        if self.levels is not None:
            self._load_levels(point.parameters)
            left = point.scale * (score / weight - gamma_change * z) - shift - block @ change
            self.levels.sweep(left, sigma**2 / weight)
            variance *= self.levels.inflation
        odds = point.parameters[self.odds]
        if len(self.gate):
            odds = prior_step(self.gate_block, np.asarray(point.prior), z)
        elif self.free_share:
            share = (1 + z.sum() / n) / 2
            odds = logit([min(max(share, 0.5 / n), 1 - 0.5 / n)])
        log_sigma = math.log(max(variance, self.floor**2)) / 2
        scalars = [level + shift, gamma + gamma_change, log_sigma, math.log(ratio), stretch]
        return self._pack(scalars, point.parameters[self.weights] + change, odds)

    def step(self, point: _Point) -> _Point:
        """An M step, and the E step after it."""
        return self.expect(self.maximise(point))

    def gradient(self, point: _Point) -> float:
        """The likelihood's steepest slope in b, γ or a standardised weight, in units of σ."""
        score = point.posterior.score / point.scale
        slopes = score @ self.block / len(score) / self.predictors.scale[self.support]
        of_gamma = point.posterior.gamma_score.mean() if self.free_gamma else 0.0
        _, _, sigma, _, _ = self._scalars(point.parameters)
        return float(np.abs([*slopes, score.mean(), of_gamma]).max() / sigma)

    def model_at(self, point: _Point) -> Mixture:
        level, gamma, sigma, ratio, stretch = self._scalars(point.parameters)
        predictors = self.predictors
        odds = point.parameters[self.odds]
        self._load_levels(point.parameters)
        return replace(
            self.model,
            mean=_line(predictors, level, self.support, point.parameters[self.weights]),
            prior=_line(predictors, odds[0], self.gate, odds[1:] / predictors.scale[self.gate]),
            gamma=gamma,
            sigma=sigma,
            spread_ratio=ratio,
            fan=None if self.model.fan is None else self.model.fan.times(stretch),
        )


def _plain(em: _EM, point: _Point) -> Iterator[_Point]:
    while True:
        point = em.step(point)
        yield point


def _squarem(em: _EM, point: _Point) -> Iterator[_Point]:
    """Two steps, then a leap along the parabola through them, kept if it gains."""
    units = em.units()
    longest = _LEAP_GROWTH
    # The objective leaves out the levels' prior, so with them a sound step can raise it a little.
    slack = 0.0 if em.levels is None else 1 / len(em.y)
    while True:
        start = point.parameters
        middle = em.step(point)
        yield middle
        point = em.step(middle)
        yield point
        first = middle.parameters - start
        second = point.parameters - middle.parameters - first
        speed = np.linalg.norm(first * units)
        turn = np.linalg.norm(second * units)
        if speed <= turn:
            continue
        length = longest if speed >= longest * turn else float(speed / turn)
        leap = em.step(em.expect(start + 2 * length * first + length**2 * second))
        if leap.objective < point.objective + slack:
            if length == longest:
                longest *= _LEAP_GROWTH
            point = leap
            yield point
        else:
            longest = max(length / _LEAP_GROWTH, _LEAP_GROWTH)


def _with_ones(predictors: Predictors, columns: Indices) -> Matrix:
    block = np.ones((predictors.n, len(columns) + 1), order="F")
    block[:, 1:] = predictors.take(columns) / predictors.scale[columns]
    return block


def _line(predictors: Predictors, level: float, columns: Indices, weights: Vector) -> Line:
    return Line(float(level - predictors.mean[columns] @ weights), columns, weights)
