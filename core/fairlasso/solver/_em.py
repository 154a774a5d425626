"""Maximum likelihood for a mixture whose predictors are already chosen."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import logit

from fairlasso._arrays import Indices, Matrix, Vector
from fairlasso.solver._levels import LevelEffects
from fairlasso.solver._mixture import MAX_FAN, Line, Mixture, Posterior, fan_scale, soft_group_step
from fairlasso.solver._predictors import Predictors, invert

# A weak normal prior (standard deviation 5 per standard deviation of a predictor) keeps the
# log odds finite when a predictor separates the groups perfectly.
PRIOR_RIDGE = 1 / 25
_SMALLEST_SCALE = 1e-5
_MAX_SPREAD_RATIO = 3.0  # unbounded, one group would shrink onto a few rows that happen to agree


@dataclass(frozen=True, eq=False)
class EMRun:
    model: Mixture
    posterior: Posterior
    path: list[float]  # the negative log likelihood per row, at each step
    converged: bool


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
    shift, weights, gamma_change, gain = _step(
        block,
        invert(predictors.gram(support)),
        z,
        score,
        z @ centred / len(y) - start,
        gamma is None,
    )
    spread = centred @ (centred - 2 * start * z) / len(y) + start**2
    half_gap, variance = start + gamma_change, spread - gain
    if fan is not None:
        scale = fan_scale(fan.at(predictors.X))
        shift, weights, half_gap = _weighted_step(
            block, z, centred / scale, z * centred / scale, 1.0, scale, free_gamma=True
        )
        residual = (centred - shift - block @ weights) / scale
        variance = residual @ (residual - 2 * half_gap * z) / len(y) + half_gap**2
    floor = _SMALLEST_SCALE * float(y.std())
    gate_block = _with_ones(predictors, gate)
    odds = np.zeros(len(gate) + 1)
    odds[0] = logit(np.clip((1 + z.mean()) / 2, 0.01, 0.99))
    for _ in range(4 if len(gate) else 0):
        odds = _prior_step(gate_block, gate_block @ odds, z)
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
) -> EMRun:
    """Alternate the soft group step with a regression step until the likelihood levels off.

    The `levels` are fitted along with the model, in place.
    """
    support, gate = model.mean.columns, model.prior.columns
    block, inverse = predictors.take(support), invert(predictors.gram(support))
    gate_block = _with_ones(predictors, gate)
    weights, gamma, sigma, ratio = model.mean.weights, model.gamma, model.sigma, model.spread_ratio
    level = model.mean.intercept + float(predictors.mean[support] @ weights)
    odds = np.append(
        model.prior.intercept + predictors.mean[gate] @ model.prior.weights,
        model.prior.weights * predictors.scale[gate],
    )
    floor, censoring = _SMALLEST_SCALE * float(y.std()), model.censoring(y)
    y = y if levels is None else y - levels.at(levels.codes)
    n = len(y)
    direction = None if model.fan is None else model.fan.at(predictors.X)
    stretch, scale, jacobian = 1.0, np.ones(n), 0.0  # the fan is `stretch` times `direction`
    path: list[float] = []
    while True:
        prior = gate_block @ odds if len(gate) else float(odds[0])
        residual = y - level - block @ weights
        if direction is not None:
            residual /= (scale := fan_scale(stretch * direction))
            jacobian = float(np.log(scale if censoring is None else scale[censoring == 0]).sum())
        posterior = soft_group_step(residual, prior, gamma, sigma, model.tail, ratio, censoring)
        penalty = PRIOR_RIDGE * float(odds[1:] @ odds[1:]) / 2
        path.append((penalty + jacobian) / n - posterior.log_likelihood)
        converged = len(path) > 1 and abs(path[-2] - path[-1]) < tol
        if converged or len(path) >= steps:
            break
        z, score, variance = posterior.z, posterior.score, posterior.weighted_square.sum() / n
        weight = max(ratio, 1 / ratio)  # the most that a row's score can weigh
        if ratio == 1 and direction is None:
            shift, change, gamma_change, gain = _step(
                block, inverse, z, score, posterior.gamma_score.sum() / n, free_gamma
            )
            # Under t noise the step only approximates the weighted fit, so its gain is not exact.
            variance -= gain if np.isinf(model.tail) else 0.0
        else:
            shift, change, gamma_change = _weighted_step(
                block, z, score, posterior.gamma_score, ratio, scale, free_gamma=free_gamma
            )
        if direction is not None:
            stretch += _fan_step(direction, stretch, posterior, gamma, sigma) / weight
        if posterior.spread_score is not None:
            variance, ratio = _spreads(variance, posterior.spread_score.mean(), z.mean(), ratio)
        level, weights, gamma = level + shift, weights + change, max(gamma + gamma_change, floor)
        if levels is not None:
            left = scale * (score / weight - gamma_change * z) - shift - block @ change
            y = y - levels.sweep(left, sigma**2 / weight)
            variance *= levels.inflation
        sigma = math.sqrt(max(variance, floor**2))
        if len(gate):
            odds = _prior_step(gate_block, np.asarray(prior), z)
        elif free_share:
            odds[0] = logit(min(max((1 + z.sum() / n) / 2, 0.5 / n), 1 - 0.5 / n))
    fitted = replace(
        model,
        mean=_line(predictors, level, support, weights),
        prior=_line(predictors, odds[0], gate, odds[1:] / predictors.scale[gate]),
        gamma=float(gamma),
        sigma=sigma,
        spread_ratio=ratio,
        fan=model.fan and model.fan.times(stretch),
    )
    return EMRun(fitted, posterior, path, converged)


def _step(
    block: Matrix, inverse: Matrix, z: Vector, score: Vector, gamma_score: float, free_gamma: bool
) -> tuple[float, Vector, float, float]:
    """Changes to b, w and γ by least squares on (1, X, z), and the variance that they remove.

    Moving γ with w, not after it, matters when the groups correlate with the predictors.
    """
    n = len(z)
    average_score, mean_z = score.sum() / n, z.sum() / n
    gradient = score @ block / n
    shift, change, gamma_change = average_score, inverse @ gradient, 0.0
    if free_gamma:
        overlap = z @ block / n
        explained = inverse @ overlap
        own_variance = max(1 - mean_z**2 - overlap @ explained, 1e-6)
        gamma_change = (gamma_score - mean_z * average_score - explained @ gradient) / own_variance
        shift, change = shift - gamma_change * mean_z, change - gamma_change * explained
    return (
        shift,
        change,
        gamma_change,
        shift * average_score + change @ gradient + gamma_change * gamma_score,
    )


def _weighted_step(
    block: Matrix,
    z: Vector,
    score: Vector,
    gamma_score: Vector,
    ratio: float,
    scale: Vector,
    *,
    free_gamma: bool,
) -> tuple[float, Vector, float]:
    """`_step` for rows of unequal spread, in which the tighter ones weigh more."""
    higher, lower = (1 + z) / (2 * ratio), (1 - z) * (ratio / 2)
    weight, signed, score = (higher + lower) / scale**2, (higher - lower) / scale, score / scale
    gram = np.zeros((block.shape[1] + 2,) * 2)
    gram[:2, :2] = [[higher.sum() + lower.sum(), signed.sum()], [signed.sum(), weight.sum()]]
    gram[:2, 2:] = np.array([signed, weight]) @ block
    gram[2:, :2], gram[2:, 2:] = gram[:2, 2:].T, (block.T * weight) @ block
    gradient = np.concatenate([[gamma_score.sum(), score.sum()], score @ block])
    first, step = int(not free_gamma), np.zeros(len(gram))
    step[first:] = invert(gram[first:, first:]) @ gradient[first:]
    return step[1], step[2:], step[0]


def _fan_step(
    direction: Vector, stretch: float, posterior: Posterior, gamma: float, sigma: float
) -> float:
    """A scoring step for the fan, with the information that it would have if z were known."""
    direction = direction * (np.abs(stretch * direction) < MAX_FAN)
    square = (posterior.weighted_square + gamma * posterior.gamma_score) / sigma**2
    information = np.maximum(square, 1.0) + 1 + (gamma / sigma) ** 2
    return float(direction @ (square - 1) / (information @ direction**2 + 1e-300))


def _spreads(square: float, signed: float, mean_z: float, ratio: float) -> tuple[float, float]:
    """The new σ² and ratio of spreads, from the means of u e², u e² z and z."""
    higher, lower = max(square + signed, 1e-300), max(square - signed, 1e-300)
    change = math.sqrt(higher / lower * (1 - mean_z + 1e-9) / (1 + mean_z + 1e-9))
    new = min(max(ratio * change, 1 / _MAX_SPREAD_RATIO), _MAX_SPREAD_RATIO)
    return (higher * ratio / new + lower * new / ratio) / 2, new


def _prior_step(gate_block: Matrix, prior: Vector, z: Vector) -> Vector:
    """A logistic regression step that cannot overshoot (the Jaakkola–Jordan bound)."""
    size = np.abs(prior) + 1e-8
    curvature = (gate_block.T * (np.tanh(size / 2) / (2 * size))) @ gate_block
    curvature.flat[len(curvature) + 1 :: len(curvature) + 1] += PRIOR_RIDGE  # not the intercept's
    return np.asarray(np.linalg.solve(curvature, z @ gate_block / 2), dtype=float)


def _with_ones(predictors: Predictors, columns: Indices) -> Matrix:
    block = np.ones((predictors.n, len(columns) + 1), order="F")
    block[:, 1:] = predictors.take(columns) / predictors.scale[columns]
    return block


def _line(predictors: Predictors, level: float, columns: Indices, weights: Vector) -> Line:
    return Line(float(level - predictors.mean[columns] @ weights), columns, weights)
